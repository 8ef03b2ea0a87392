import { ImageOff } from 'lucide-react';
import type { ReactNode } from 'react';
import { useDataset } from '../../state/dataset';
import { loadImage } from '../../state/images';
import { identityOf } from '../../utilities/identity';
import { useQuery, type Query } from '../../utilities/use-query';
import { AnnotatedImage, type DrawnBox, type ShownImage } from './image';
import { QueryView } from '../feedback/query-view';

interface SampleProps {
  /** The image's `file.path` in the open dataset. */
  path: string;
  alt?: string;
  boxes?: readonly DrawnBox[];
}

function useImage(path: string, maxSide: number): Query<ShownImage> {
  const files = useDataset((state) => state.source && identityOf(state.source.items));
  return useQuery(({ signal }) => loadImage(path, { maxSide, signal }), [path, maxSide, files]);
}

/** A square tile of a dataset image. It is cropped to fill the tile, unless it has boxes. */
export function Thumbnail({ path, alt = path, boxes }: SampleProps): ReactNode {
  const query = useImage(path, 288);
  return (
    <span className="thumbnail" data-fit={boxes ? 'contain' : 'cover'}>
      {query.value && <AnnotatedImage image={query.value} alt={alt} boxes={boxes} />}
      {query.status === 'failed' && <ImageOff size={20} role="img" aria-label={`${path} cannot be shown`} />}
      {query.status === 'loading' && <span className="visually-hidden">{alt}</span>}
    </span>
  );
}

/** A whole dataset image at viewing size. `children` cover it exactly. */
export function SampleImage({ path, alt = path, boxes, children }: SampleProps & { children?: ReactNode }): ReactNode {
  return (
    <QueryView query={useImage(path, 1280)} label="Loading the image">
      {(image) => (
        <AnnotatedImage image={image} alt={alt} boxes={boxes}>
          {children}
        </AnnotatedImage>
      )}
    </QueryView>
  );
}
