import type { Route } from './route';

/** One tab of the page. */
export interface View<Model> {
  readonly id: string;
  readonly label: string;
  readonly element: HTMLElement;
  /** The number on its tab. */
  badge(model: Model): { count: number; isAlarming?: boolean };
  /** Draws the model, and leaves the reader where they are. */
  update(model: Model): void;
  /** Follows a link. It comes after `update`. */
  navigate?(route: Route): void;
  /** What single keys do while the view shows and no text field has the focus. */
  readonly keys?: Readonly<Record<string, () => void>>;
}
