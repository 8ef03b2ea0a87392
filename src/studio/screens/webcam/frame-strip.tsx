import { X } from 'lucide-react';
import type { ReactNode } from 'react';
import { Thumbnail } from '../../ui/media/sample-image';
import { edit } from '../data/editing';

const MOST_SHOWN = 16;

/** The newest few images. A press on one excludes it. */
export function FrameStrip({ paths }: { paths: readonly string[] }): ReactNode {
  if (paths.length === 0) return null;
  return (
    <ul className="tiles frame-strip">
      {paths.slice(-MOST_SHOWN).map((file) => (
        <li key={file}>
          <Thumbnail path={file} />
          <button type="button" aria-label={`Exclude ${file}`} onClick={() => edit({ kind: 'exclude-image', file })}>
            <X size={14} aria-hidden />
          </button>
        </li>
      ))}
    </ul>
  );
}
