import { main } from './own-sdk.js';

void main();
