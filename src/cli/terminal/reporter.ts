import type { Progress } from '../../common/progress';

const BAR_WIDTH = 20;
const CLEAR_LINE = '\r\x1b[K';
/** A log file gets a line of progress this often. */
const LOG_INTERVAL_MS = 10_000;

/** One line that cannot move the cursor, whatever the file and class names in it hold. */
export function printable(text: string): string {
  return text.replace(/\s*\n\s*/g, ' ').replace(/\p{Cc}/gu, '\ufffd');
}

function describe({ label, done, total, unit }: Progress, detail: string): string {
  const amount = (value: number): string => (unit === 'bytes' ? (value / 1e6).toFixed(1) : String(Math.floor(value)));
  const suffix = unit === 'bytes' ? ' MB' : '';
  if (!total) return `${label} ${done > 0 ? amount(done) + suffix : ''} ${detail}`.trimEnd();
  const filled = Math.round(Math.min(1, Math.max(0, done / total)) * BAR_WIDTH);
  const bar = '█'.repeat(filled).padEnd(BAR_WIDTH, '░');
  return `${label} ${bar} ${amount(done)}/${amount(total)}${suffix} ${detail}`.trimEnd();
}

/** All that is not a command's result: a bar that redraws on a terminal, and plain lines elsewhere. */
export class Reporter {
  private lastLineTime = Date.now();

  constructor(private readonly stream: NodeJS.WriteStream) {}

  line(text: string): void {
    this.clear();
    this.stream.write(`${printable(text)}\n`);
    this.lastLineTime = Date.now();
  }

  notice(text: string): void {
    this.line(`Notice: ${text}`);
  }

  progress(progress: Progress, detail = ''): void {
    const text = printable(describe(progress, detail));
    if (this.stream.isTTY) this.stream.write(CLEAR_LINE + text.slice(0, (this.stream.columns || 80) - 1));
    else if (Date.now() - this.lastLineTime >= LOG_INTERVAL_MS) this.line(text);
  }

  /** Removes the bar. */
  clear(): void {
    if (this.stream.isTTY) this.stream.write(CLEAR_LINE);
  }
}

export const reporter = new Reporter(process.stderr);
