import { el, morph } from './dom';

export interface VirtualListOptions<Item> {
  readonly role: 'listbox' | 'tree';
  readonly label: string;
  readonly rowHeightPx: number;
  readonly keyOf: (item: Item) => string;
  readonly render: (item: Item) => HTMLElement;
  /** The reader chose a row. */
  readonly onSelect?: (item: Item, by: 'pointer' | 'keyboard') => void;
  /** What other keys do with the selected row. */
  readonly keys?: Readonly<Record<string, (item: Item) => void>>;
}

const SPARE_ROWS = 8;

let lists = 0;

/**
 * A list of equally high rows, of which only those in sight are elements. The focus stays on the
 * list, so it does not matter that rows come and go.
 */
export class VirtualList<Item> {
  readonly element: HTMLElement;
  private readonly id = `list${++lists}`;
  private readonly canvas = el('div', { role: 'presentation' });
  private items: readonly Item[] = [];
  private indexes = new Map<string, number>();
  private rows = new Map<string, HTMLElement>();
  private selectedKey: string | undefined;

  constructor(private readonly options: VirtualListOptions<Item>) {
    const { role, label } = options;
    this.element = el(
      'div',
      { class: 'virtual', role, 'aria-label': label, tabindex: 0 },
      this.canvas,
    );
    this.element.addEventListener('scroll', () => this.draw('new'));
    this.element.addEventListener('keydown', (event) => this.onKey(event));
    new ResizeObserver(() => this.draw('new')).observe(this.element);
  }

  /** The row at the top stays there, unless the list is at its start or is told to go there. */
  setItems(items: readonly Item[], scroll: 'keep' | 'start' = 'keep'): void {
    const { rowHeightPx, keyOf } = this.options;
    const { scrollTop } = this.element;
    const topIndex = Math.floor(scrollTop / rowHeightPx);
    const topItem = scrollTop > 0 ? this.items[topIndex] : undefined;

    this.items = items;
    this.indexes = new Map(items.map((item, index) => [keyOf(item), index]));
    this.canvas.style.height = `${items.length * rowHeightPx}px`;

    const movedTo = topItem === undefined ? undefined : this.indexes.get(keyOf(topItem));
    if (scroll === 'start') this.element.scrollTop = 0;
    else if (movedTo !== undefined && movedTo !== topIndex) {
      this.element.scrollTop = scrollTop + (movedTo - topIndex) * rowHeightPx;
    }
    this.draw('all');
  }

  select(key: string | undefined): void {
    this.selectedKey = key;
    this.draw('new');
  }

  /** Scrolls no further than it takes to see the selected row, or centres one that is far off. */
  reveal(): void {
    const index = this.selectedIndex();
    if (index === undefined) return;
    const { rowHeightPx } = this.options;
    const { scrollTop, clientHeight } = this.element;
    const highest = index * rowHeightPx;
    const lowest = highest + rowHeightPx - clientHeight;
    const nearest = Math.min(highest, Math.max(lowest, scrollTop));
    const isFar = Math.abs(nearest - scrollTop) > clientHeight;
    this.element.scrollTop = isFar ? (highest + lowest) / 2 : nearest;
    this.draw('new');
  }

  /** Moves the selection as the reader would. With none, it takes the first row. */
  step(rows: number): void {
    const from = this.selectedIndex();
    const to = from === undefined ? 0 : from + rows;
    this.choose(Math.max(0, Math.min(this.items.length - 1, to)), 'keyboard');
  }

  private choose(index: number, by: 'pointer' | 'keyboard'): void {
    const item = this.items[index];
    if (item === undefined) return;
    this.select(this.options.keyOf(item));
    this.options.onSelect?.(item, by);
    this.reveal();
  }

  private selectedIndex(): number | undefined {
    return this.selectedKey === undefined ? undefined : this.indexes.get(this.selectedKey);
  }

  private onKey(event: KeyboardEvent): void {
    if (event.ctrlKey || event.metaKey || event.altKey) return;
    const page = Math.max(1, Math.floor(this.element.clientHeight / this.options.rowHeightPx) - 1);
    const steps: Record<string, number> = {
      ArrowDown: 1,
      j: 1,
      ArrowUp: -1,
      k: -1,
      PageDown: page,
      PageUp: -page,
      End: Infinity,
      Home: -Infinity,
    };
    const rows = steps[event.key];
    const action = this.options.keys?.[event.key];
    const item = this.items[this.selectedIndex() ?? -1];
    if (rows !== undefined) this.step(rows);
    else if (action && item !== undefined) action(item);
    else return;
    event.preventDefault();
  }

  private draw(which: 'all' | 'new'): void {
    const rows = new Map<string, HTMLElement>();
    for (const index of this.wantedIndexes()) {
      const item = this.items[index] as Item;
      const key = this.options.keyOf(item);
      const kept = this.rows.get(key);
      if (kept && which === 'all') morph(kept, this.rowOf(item, index));
      rows.set(key, kept ?? this.rowOf(item, index));
    }
    for (const [key, row] of this.rows) if (!rows.has(key)) row.remove();
    this.rows = rows;

    // Screen readers go by the order of the elements, not by their place on the screen.
    let next = this.canvas.firstElementChild;
    for (const [key, row] of rows) {
      row.setAttribute('aria-selected', String(key === this.selectedKey));
      if (row === next) next = row.nextElementSibling;
      else this.canvas.insertBefore(row, next);
    }
    const selected = this.selectedIndex();
    if (selected === undefined) this.element.removeAttribute('aria-activedescendant');
    else this.element.setAttribute('aria-activedescendant', `${this.id}-${selected}`);
  }

  /** The rows in sight, and the selected one, which assistive technology must be able to find. */
  private wantedIndexes(): number[] {
    const { scrollTop, clientHeight } = this.element;
    const { rowHeightPx } = this.options;
    const first = Math.max(0, Math.floor(scrollTop / rowHeightPx) - SPARE_ROWS);
    const below = Math.ceil((scrollTop + clientHeight) / rowHeightPx) + SPARE_ROWS;
    const end = Math.min(this.items.length, below);
    const indexes = Array.from({ length: end - first }, (_, offset) => first + offset);
    const selected = this.selectedIndex();
    if (selected !== undefined && selected < first) indexes.unshift(selected);
    else if (selected !== undefined && selected >= end) indexes.push(selected);
    return indexes;
  }

  private rowOf(item: Item, index: number): HTMLElement {
    const { render, role, rowHeightPx } = this.options;
    const row = render(item);
    row.id = `${this.id}-${index}`;
    row.setAttribute('role', role === 'tree' ? 'treeitem' : 'option');
    if (role === 'listbox') {
      row.setAttribute('aria-posinset', String(index + 1));
      row.setAttribute('aria-setsize', String(this.items.length));
    }
    row.style.top = `${index * rowHeightPx}px`;
    row.style.height = `${rowHeightPx}px`;
    row.onclick = () => this.choose(index, 'pointer');
    return row;
  }
}
