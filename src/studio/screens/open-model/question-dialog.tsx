import { useState, type ReactNode } from 'react';
import type { ModelQuestion, Preprocessing } from '../../../index';
import { startFromBackboneOf } from '../../state/intake';
import { dismissQuestion, openTrainedModel, type ModelAnswers, type ModelFiles } from '../../state/open-model';
import { Button } from '../../ui/button';
import { Dialog } from '../../ui/dialog';
import { ErrorNotice } from '../../ui/feedback/notice';
import { Select } from '../../ui/forms/select';
import { Switch } from '../../ui/forms/switch';
import { useAction } from '../../utilities/use-action';
import { ClassNamesField, namesIn } from './class-names-field';
import { PreprocessingFields } from './preprocessing-fields';
import './question-dialog.css';

interface QuestionProps {
  files: ModelFiles;
  question: ModelQuestion;
  /** To earlier questions. */
  answers: ModelAnswers;
}

/** Asks for what a model's file does not say. */
export default function ModelQuestionDialog({ files, question, answers }: QuestionProps): ReactNode {
  const [backbone, setBackbone] = useState(question.backbone?.choices[0]);
  const [names, setNames] = useState('');
  const [multiLabel, setMultiLabel] = useState(answers.multiLabel);
  const [changes, setChanges] = useState<Partial<Preprocessing>>({});
  const opening = useAction(() => {
    const changed = Object.fromEntries(Object.entries(changes).filter(([, value]) => value !== undefined));
    return openTrainedModel(files, {
      ...answers,
      multiLabel,
      ...(question.backbone && { backbone }),
      ...(question.classes && { classes: namesIn(names) }),
      ...(question.preprocessing && { preprocessing: { ...question.preprocessing.suggested, ...changed } }),
    });
  });
  const { source } = files;
  const takeBackbone = (file: File): void => {
    dismissQuestion();
    startFromBackboneOf(file);
  };
  const actions = (
    <>
      {source instanceof File && <Button onPress={() => takeBackbone(source)}>Only start from its backbone</Button>}
      <Button
        variant="primary"
        isDisabled={question.classes && namesIn(names).length !== question.classes.count}
        isPending={opening.running}
        onPress={() => opening.run()}
      >
        Open the model
      </Button>
    </>
  );
  return (
    <Dialog title={`Open ${files.name}`} actions={actions} onClose={dismissQuestion}>
      <p className="muted">The file holds a trained model, but not all that it needs to predict.</p>
      {question.backbone && (
        <Select
          label="Architecture"
          description="These have the same weights’ names and shapes, but compute differently."
          choices={question.backbone.choices.map((value) => ({ value, label: value }))}
          value={backbone}
          onChange={setBackbone}
        />
      )}
      {question.classes && <ClassNamesField question={question.classes} value={names} onChange={setNames} />}
      {question.classes && (
        <Switch label="An image can have several classes" value={multiLabel ?? false} onChange={setMultiLabel} />
      )}
      {question.preprocessing && (
        <PreprocessingFields {...question.preprocessing} value={changes} onChange={setChanges} />
      )}
      {opening.error !== undefined && <ErrorNotice error={opening.error} />}
    </Dialog>
  );
}
