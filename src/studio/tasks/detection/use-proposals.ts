import { useState } from 'react';
import type { EditedBox } from '../../../index';
import { useModel } from '../../state/model';
import { useScoreThreshold } from '../../state/score-threshold';
import { useIsTraining } from '../../state/training';
import { useQuery } from '../../utilities/use-query';
import { worker } from '../../worker/client';
import type { AnnotatedImage } from '../task-data';
import { clipped, overlapOf } from './box-geometry';

/** A proposal that overlaps a box this much is that box. */
const SAME_OBJECT = 0.5;

export interface Proposals {
  /** Whether there is a detector to ask. */
  isAvailable: boolean;
  isOn: boolean;
  setOn: (isOn: boolean) => void;
  boxes: EditedBox[];
  error?: unknown;
}

/** What the current detector finds in an image beyond its boxes. They are labels only once accepted. */
export function useProposals({ path, annotation, ...size }: AnnotatedImage, task: string): Proposals {
  const model = useModel((state) => state.model);
  const isAvailable = !useIsTraining() && model?.task === task;
  const [isOn, setOn] = useState(annotation === undefined);
  const { threshold } = useScoreThreshold();
  const query = useQuery(
    async (job) => (isAvailable && isOn ? worker.detector.propose(path, job) : []),
    [path, isAvailable && isOn, model?.revision],
  );
  const boxes = (query.value ?? []).flatMap(({ bbox: [x, y, width, height], label, score }) => {
    const box = score >= threshold && clipped({ x, y, width, height }, size);
    return box && !annotation?.boxes.some((drawn) => overlapOf(drawn, box) > SAME_OBJECT) ? [{ ...box, label }] : [];
  });
  return { isAvailable, isOn, setOn, boxes, error: query.status === 'failed' ? query.error : undefined };
}
