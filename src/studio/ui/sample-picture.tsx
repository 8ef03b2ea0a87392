import { ImageOff } from 'lucide-react';
import type { ReactNode } from 'react';
import { useDataset } from '../state/dataset';
import { loadPicture } from '../state/pictures';
import { useQuery, type Query } from '../utilities/use-query';
import { Picture, type DrawnBox, type PictureData } from './picture';
import { QueryView } from './query-view';

interface SampleProps {
  /** The picture's `file.path` in the open dataset. */
  path: string;
  alt?: string;
  boxes?: readonly DrawnBox[];
}

function usePicture(path: string, maxSide: number): Query<PictureData> {
  const revision = useDataset((state) => state.summary?.revision);
  return useQuery(({ signal }) => loadPicture(path, { maxSide, signal }), [path, maxSide, revision]);
}

/** A square tile of a dataset picture. It is cropped to fill the tile, unless it has boxes. */
export function Thumbnail({ path, alt = path, boxes }: SampleProps): ReactNode {
  const query = usePicture(path, 288);
  return (
    <span className="thumbnail" data-fit={boxes ? 'contain' : 'cover'}>
      {query.value && <Picture picture={query.value} alt={alt} boxes={boxes} />}
      {query.status === 'failed' && <ImageOff size={20} role="img" aria-label={`${path} cannot be shown`} />}
      {query.status === 'loading' && <span className="visually-hidden">{alt}</span>}
    </span>
  );
}

/** A whole dataset picture at viewing size. `children` cover it exactly. */
export function SamplePicture({
  path,
  alt = path,
  boxes,
  children,
}: SampleProps & { children?: ReactNode }): ReactNode {
  return (
    <QueryView query={usePicture(path, 1280)} label="Loading the picture">
      {(picture) => (
        <Picture picture={picture} alt={alt} boxes={boxes}>
          {children}
        </Picture>
      )}
    </QueryView>
  );
}
