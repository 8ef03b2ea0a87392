import type { ReactNode } from 'react';
import { Button } from 'react-aria-components';
import { counted } from '../../../common/counted';
import type { DatasetOptions, DatasetQuestion, ReadingPreview } from '../../../index';
import { seriesColor } from '../../ui/feedback/badge';
import { AnnotatedImage } from '../../ui/media/image';
import './question.css';

/** What the dataset would be after one answer. */
function Preview({ preview: { classes, imageCount, boxCount, examples } }: { preview: ReadingPreview }): ReactNode {
  const counts = [counted(imageCount, 'image'), counted(classes.length, 'class', 'classes')];
  return (
    <>
      <span className="muted small">
        {[...counts, ...(boxCount > 0 ? [counted(boxCount, 'box', 'boxes')] : [])].join(' · ')}
      </span>
      <span className="choice-examples" aria-hidden>
        {examples.map(({ file, width, height, labels, boxes }, index) => (
          <span key={index}>
            <span className="thumbnail">
              <AnnotatedImage
                image={{ blob: file, width, height }}
                alt=""
                boxes={boxes.map((box) => ({
                  bbox: [box.x, box.y, box.width, box.height],
                  color: seriesColor(classes.indexOf(box.label)),
                }))}
              />
            </span>
            <span className="small truncate">
              {[...new Set([...labels, ...boxes.map(({ label }) => label)])].join(', ')}
            </span>
          </span>
        ))}
      </span>
    </>
  );
}

interface QuestionProps {
  question: DatasetQuestion;
  onAnswer: (options: DatasetOptions) => void;
}

/** The readings that a dataset allows, each with a few of its images as they would be trained on. */
export default function Question({ question: { text, choices }, onAnswer }: QuestionProps): ReactNode {
  return (
    <>
      <p className="question">{text}</p>
      <div className="columns choices">
        {choices.map(({ label, detail, options, preview }, index) => (
          <Button key={index} className="choice" onPress={() => onAnswer(options)}>
            <strong>{label}</strong>
            <span className="muted small">{detail}</span>
            {preview && <Preview preview={preview} />}
          </Button>
        ))}
      </div>
    </>
  );
}
