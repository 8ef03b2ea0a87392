import { groupBy } from '../collections';

/** Union-find: items that are joined, directly or through others, end up in one set. */
export class DisjointSets<Item> {
  private readonly parents = new Map<Item, Item>();

  join(items: readonly Item[]): void {
    for (const item of items.slice(1)) {
      const [root, other] = [this.rootOf(items[0]), this.rootOf(item)];
      if (root !== other) this.parents.set(other, root);
    }
  }

  partition(items: Iterable<Item>): Item[][] {
    return [...groupBy(items, (item) => this.rootOf(item)).values()];
  }

  private rootOf(item: Item): Item {
    const path: Item[] = [];
    let root = item;
    for (; this.parents.has(root); root = this.parents.get(root)!) path.push(root);
    for (const passed of path) this.parents.set(passed, root);
    return root;
  }
}
