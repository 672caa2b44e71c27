import { register } from './register/register';

register();
