import { continuesDownload } from '../../common/download-range';

/** What has arrived of one file, over however many connections. */
export class Received {
  /** Whether the latest response added to earlier bytes. */
  wasResumed = false;
  private chunks: BlobPart[] = [];
  private size = 0;
  private first?: Headers;

  get hasStarted(): boolean {
    return this.first !== undefined;
  }

  get progress(): { done: number; total?: number } {
    const length = Number(this.first?.get('Content-Length') ?? 0);
    // A compressed response outgrows its Content-Length.
    return { done: this.size, total: length > 0 && this.size <= length ? length : undefined };
  }

  /** The `Range` that asks for the rest, if there is a part to keep. */
  get range(): string | undefined {
    const { done, total = 0 } = this.progress;
    return done > 0 && done < total ? `bytes=${done}-` : undefined;
  }

  continuesWith(response: Response): boolean {
    return this.first !== undefined && continuesDownload(this.first, this.size, response);
  }

  /** Reads the rest of the file, or all of it anew. */
  async read(response: Response, onBytes: () => void): Promise<Blob> {
    this.wasResumed = this.continuesWith(response);
    if (!this.wasResumed) [this.chunks, this.size, this.first] = [[], 0, response.headers];
    const reader = response.body?.getReader();
    onBytes();
    for (let part = await reader?.read(); part && !part.done; part = await reader?.read()) {
      this.chunks.push(part.value);
      this.size += part.value.length;
      onBytes();
    }
    return new Blob(this.chunks);
  }
}
