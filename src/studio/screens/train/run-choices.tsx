import type { ReactNode } from 'react';
import { useTraining } from '../../state/training';
import { Card } from '../../ui/card';

/** The recipe, and what the run decided from its data. */
export function RunChoices(): ReactNode {
  const recipe = useTraining((state) => state.plan?.recipe);
  const choices = useTraining((state) => state.choices);
  const sentences = [...(recipe ? [recipe.reason] : []), ...Object.values(choices).map(({ summary }) => summary)];
  if (sentences.length === 0) return null;
  return (
    <Card title="What this run chose" description="Each choice can be set on the Model screen.">
      <ul className="run-choices stack tight">
        {sentences.map((sentence) => (
          <li key={sentence}>{sentence}</li>
        ))}
      </ul>
    </Card>
  );
}
