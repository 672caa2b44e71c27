/** First in, first out, in constant time: `Array.prototype.shift` copies a long array. */
export class Queue<Item> {
  private incoming: Item[] = [];
  private outgoing: Item[] = [];

  get size(): number {
    return this.incoming.length + this.outgoing.length;
  }

  push(item: Item): void {
    this.incoming.push(item);
  }

  peek(): Item | undefined {
    if (this.outgoing.length === 0 && this.incoming.length > 0) {
      const emptied = this.outgoing;
      this.outgoing = this.incoming.reverse();
      this.incoming = emptied;
    }
    return this.outgoing.at(-1);
  }

  shift(): Item | undefined {
    return this.peek() === undefined ? undefined : this.outgoing.pop();
  }
}
