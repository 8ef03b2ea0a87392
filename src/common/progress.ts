/** How far a long job has come. `total` is absent while it is unknown. */
export interface Progress {
  label: string;
  done: number;
  total?: number;
  unit?: 'bytes';
}

/** What every long job accepts. */
export interface JobOptions {
  signal?: AbortSignal;
  onProgress?: (progress: Progress) => void;
}
