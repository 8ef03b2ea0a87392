import { ChevronLeft, ChevronRight, EyeOff } from 'lucide-react';
import { useEffect, type ReactNode } from 'react';
import type { OpenDataset } from '../../state/dataset';
import { Button, IconButton } from '../../ui/button';
import { Dialog } from '../../ui/dialog';
import { SampleImage } from '../../ui/media/sample-image';
import { formatCount } from '../../utilities/format';
import { SPLIT_TITLES } from '../../utilities/split-titles';
import type { ImageFilter } from './browse.service';
import { edit } from './editing';
import { viewOf } from '../../tasks/views';
import { useImageWindow } from './listed-images';

interface ImageDialogProps {
  dataset: OpenDataset;
  filter: ImageFilter;
  /** Among the images that match the filter. */
  index: number;
  /** Without an index, closes the dialog. */
  onMove: (index?: number) => void;
}

/** One image at full size, to relabel or exclude. An image that leaves the filter gives way to the next. */
export function ImageDialog({ dataset, filter, index, onMove }: ImageDialogProps): ReactNode {
  const shown = useImageWindow(dataset, filter, index, index + 1);
  const image = shown?.images[0];
  const isPastEnd = shown !== undefined && !image;
  useEffect(() => {
    if (isPastEnd) onMove(undefined);
  }, [isPastEnd, onMove]);
  if (!shown || !image) return null;

  const { path, width, height, split } = image;
  const { classes, total } = shown;
  const { overlay, caption, ClassPicker } = viewOf(dataset.task);
  const actions = (
    <>
      <span className="row image-steps">
        <IconButton icon={ChevronLeft} label="Previous image" onPress={() => onMove((index + total - 1) % total)} />
        <span className="muted small numeric">
          {formatCount(shown.start + 1)} of {formatCount(total)}
        </span>
        <IconButton icon={ChevronRight} label="Next image" onPress={() => onMove((index + 1) % total)} />
      </span>
      <Button icon={EyeOff} onPress={() => edit({ kind: 'exclude-image', file: path })}>
        Exclude
      </Button>
    </>
  );
  return (
    <Dialog wide title={path.slice(path.lastIndexOf('/') + 1)} actions={actions} onClose={() => onMove(undefined)}>
      <div className="image-stage">
        <SampleImage path={path} boxes={overlay(image, classes)} />
      </div>
      <p className="muted small">
        {path} · {width} × {height} · {SPLIT_TITLES[split]} · {caption(image, classes)}
      </p>
      {ClassPicker && (
        <ClassPicker
          classes={classes}
          multiple={dataset.multiLabel}
          value={image.labels.map((label) => classes[label])}
          onChange={(labels) => edit({ kind: 'relabel-image', file: path, labels })}
        />
      )}
    </Dialog>
  );
}
