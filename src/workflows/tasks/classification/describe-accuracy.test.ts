import { expect, it } from 'vitest';
import { baselinesOf, describeAccuracy } from './describe-accuracy';
import { findingsOf } from './findings';

/** `groups` lists how many images have each pair of true and predicted labels. */
function wordsFor(classes, groups, multiLabel = false) {
  const images = groups.flatMap(([count, truth, predicted]) =>
    Array(count).fill({ truth, predicted, scores: classes.map((_, index) => (predicted.includes(index) ? 0.7 : 0.1)) }),
  );
  const findings = findingsOf(images, { classCount: classes.length, multiLabel });
  const baselines = baselinesOf(findings.verdicts, classes, multiLabel);
  return describeAccuracy({ ...findings, ...baselines }, { classes, multiLabel });
}

it('gives the count, the interval, chance and the majority class', () => {
  const groups = [
    [81, [0], [0]],
    [82, [0], [1]],
    [100, [1], [0]],
  ];
  // Newcombe (1998) gives 0.2553 to 0.3662 as the Wilson interval of 81 in 263.
  expect(wordsFor(['cat', 'dog'], groups)).toEqual({
    meaning: [
      'The model got 81 of 263 images right: 30.8%.',
      'On more images like these, expect 25.5% to 36.6% (the 95% interval).',
      'Guessing by chance would score 50.0%, and always answering "cat" would score 62.0%.',
    ],
    warnings: [expect.stringContaining('wide interval'), expect.stringContaining('better than always answering "cat"')],
  });
});

it('warns of nothing for a good score on many images', () => {
  const groups = [0, 1].map((label) => [200, [label], [label]]);
  expect(wordsFor(['cat', 'dog'], groups).warnings).toEqual([]);
});

it('names classes that are absent or rare, and the commonest set of labels', () => {
  const groups = [
    [200, [], []],
    [198, [0], [0]],
    [2, [0, 1], [0, 1]],
  ];
  const { meaning, warnings } = wordsFor(['cat', 'dog', 'fox'], groups, true);
  expect(meaning[2]).toBe('Guessing by chance would score 12.5%, and always answering no label would score 50.0%.');
  expect(warnings).toEqual([expect.stringContaining('No image here shows fox'), expect.stringContaining('show dog')]);
});
