import { useState, type ReactNode } from 'react';
import { useAnnotations } from '../../state/annotations';
import type { AnnotatedImage } from '../../tasks/task-data';
import { Select } from '../../ui/forms/select';

export type Filter = 'all' | 'unlabelled' | `class:${string}`;

function matches({ annotation }: AnnotatedImage, filter: Filter): boolean {
  if (filter === 'all') return true;
  if (!annotation) return filter === 'unlabelled';
  return [...annotation.labels, ...annotation.boxes.map(({ label }) => label)].some(
    (name) => filter === `class:${name}`,
  );
}

/** The paths that matched when the filter, `key` or the number of images last changed. Labelling moves no tile. */
export function useFiltered(filter: Filter, key: unknown = null): string[] {
  const images = useAnnotations((state) => state.images);
  const request = JSON.stringify([filter, key, images.size]);
  const list = (): { request: string; paths: string[] } => ({
    request,
    paths: [...images.values()].filter((image) => matches(image, filter)).map(({ path }) => path),
  });
  const [kept, keep] = useState(list);
  if (kept.request !== request) keep(list());
  return kept.paths;
}

export function ImageFilter({ value, onChange }: { value: Filter; onChange: (filter: Filter) => void }): ReactNode {
  const classes = useAnnotations((state) => state.classes);
  const choices = [
    { value: 'all', label: 'Every image' } as const,
    { value: 'unlabelled', label: 'Unlabelled' } as const,
    ...classes.map((name) => ({ value: `class:${name}`, label: name }) as const),
  ];
  return <Select<Filter> label="Show" hideLabel choices={choices} value={value} onChange={onChange} />;
}
