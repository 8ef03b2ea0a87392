import type { BackboneInfo } from '../../../index';

/** The catalogue's entry for a name such as `resnet50.a1_in1k`, with that tag's input size and licence. */
export function describeBackbone(catalogue: readonly BackboneInfo[], name: string): BackboneInfo | undefined {
  const [architecture, ...rest] = name.split('.');
  const entry = catalogue.find((candidate) => candidate.name === architecture);
  return entry && { ...entry, ...entry.tags.find(({ tag }) => tag === rest.join('.')) };
}

/** Whether this is a backbone's name with one of its weights tags, such as `resnet50.a1_in1k`. */
export function hasKnownTag(catalogue: readonly BackboneInfo[], text: string): boolean {
  return catalogue.some(({ name, tags }) => tags.some(({ tag }) => `${name}.${tag}` === text));
}

/** The `hf-hub:` name for a repository typed as `owner/name`, or pasted as its address. */
export function hubName(text: string): string | undefined {
  const repository = /^(?:hf[-_]hub:|https?:\/\/[^/]+\/)?([\w.-]+\/[\w.@-]+)\/?$/.exec(text.trim())?.[1];
  return repository && `hf-hub:${repository}`;
}

const plain = (text: string): string => text.toLowerCase().replace(/[-_.*]/g, '');

/** The backbones that match every word, by name, family or weights tag. The recommended ones come first. */
export function searchBackbones(catalogue: readonly BackboneInfo[], query: string): BackboneInfo[] {
  const words = query.split(/\s+/).map(plain);
  const matches = catalogue.filter(({ name, family, tags }) => {
    const texts = [name, family, ...tags.map(({ tag }) => name + tag)].map(plain);
    return words.every((word) => texts.some((text) => text.includes(word)));
  });
  const rank = ({ name, recommendation }: BackboneInfo): number =>
    plain(name) === plain(query) ? 0 : recommendation ? 1 : 2;
  return matches.sort((a, b) => rank(a) - rank(b));
}
