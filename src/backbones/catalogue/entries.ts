import type { TimmConfig } from '../pretrained-config';

/** One set of pretrained weights, as timm registers it. */
export interface TagEntry extends TimmConfig {
  hf_hub_id: string;
  license: string;
  input_size: [number, number, number];
  num_classes: number;
}

export interface CatalogueEntry {
  family: string;
  defaultTag: string;
  tags: Record<string, TagEntry>;
}

/** timm's architectures of up to 120 M parameters that have pretrained weights. It is fetched on first use. */
export async function loadCatalogue(): Promise<Map<string, CatalogueEntry>> {
  const { default: entries } = await import('./timm-catalogue.json');
  return new Map(Object.entries(entries as unknown as Record<string, CatalogueEntry>));
}
