const MISSING = '–';
const known = (value: number | undefined): value is number => Number.isFinite(value);

/** 12,345 */
export function formatCount(count: number): string {
  return Math.round(count).toLocaleString('en');
}

/** Three significant digits: 0.0123, 1.5e-5, 1,235. */
export function formatNumber(value: number | undefined): string {
  if (!known(value)) return MISSING;
  if (Math.abs(value) >= 100 && Math.abs(value) < 1e7) return formatCount(value);
  const rounded = Number(value.toPrecision(3));
  return value !== 0 && (Math.abs(rounded) < 1e-3 || Math.abs(value) >= 1e7)
    ? rounded.toExponential()
    : String(rounded);
}

/** A fraction as 84.5%. */
export function formatPercent(fraction: number | undefined, digits = 1): string {
  return known(fraction) ? `${(fraction * 100).toFixed(digits)}%` : MISSING;
}

/** 11.7M */
export function formatCompact(value: number): string {
  return value.toLocaleString('en', { notation: 'compact', maximumFractionDigits: 1 });
}

/** Decimal units, as file managers and the hub show them: 46.8 MB. */
export function formatBytes(bytes: number): string {
  const rounded = Number(bytes.toPrecision(3));
  const power = Math.min(4, Math.floor(Math.log10(Math.max(rounded, 1)) / 3));
  return `${formatNumber(rounded / 1000 ** power)} ${['B', 'kB', 'MB', 'GB', 'TB'][power]}`;
}

/** 45 s, 12 min, 3 h 20 min */
export function formatDuration(seconds: number | undefined): string {
  if (!known(seconds)) return MISSING;
  if (seconds < 89.5) return `${Math.ceil(seconds)} s`;
  const minutes = Math.round(seconds / 60);
  if (minutes < 60) return `${minutes} min`;
  const hours = `${formatCount(Math.floor(minutes / 60))} h`;
  return minutes % 60 === 0 || minutes >= 600 ? hours : `${hours} ${minutes % 60} min`;
}
