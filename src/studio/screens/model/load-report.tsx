import type { ReactNode } from 'react';
import { counted } from '../../../common/counted';
import type { WeightsReport } from '../../../index';
import { Disclosure } from '../../ui/disclosure';
import { Table } from '../../ui/table';

export function fitsFully({ missing, unexpected, mismatched }: WeightsReport): boolean {
  return missing.length + unexpected.length + mismatched.length === 0;
}

/** Which of a file's tensors went into the backbone, and which did not. */
export function LoadReport({ report }: { report: WeightsReport }): ReactNode {
  const { source, loaded, missing, unexpected, mismatched, resampled } = report;
  const rows = [
    ...mismatched.map(({ key, expected, received }) => [
      key,
      `Wrong shape: expected [${expected.join(', ')}], received [${received.join(', ')}]`,
    ]),
    ...missing.map((key) => [key, 'Missing from the file: starts at random']),
    ...unexpected.map((key) => [key, 'Unexpected: not used']),
    ...resampled.map((key) => [key, 'Resampled for the image size']),
  ];
  const counts = Object.entries({ missing, unexpected, 'wrongly shaped': mismatched }).filter(
    ([, keys]) => keys.length > 0,
  );
  const summary = [
    `${counted(loaded.length, 'tensor')} loaded`,
    ...counts.map(([kind, keys]) => `${keys.length} ${kind}`),
  ].join(', ');
  return (
    <Disclosure title="Load report" summary={summary}>
      <p className="muted small">
        From {source}. {fitsFully(report) && 'Every tensor of the backbone was found, with the right shape.'}
      </p>
      {rows.length > 0 && (
        <Table label="Tensors that were not loaded as they are" maxHeight={280}>
          <thead>
            <tr>
              <th>Key</th>
              <th>What happens</th>
            </tr>
          </thead>
          <tbody>
            {rows.map(([key, outcome]) => (
              <tr key={key + outcome}>
                <td>
                  <code>{key}</code>
                </td>
                <td>{outcome}</td>
              </tr>
            ))}
          </tbody>
        </Table>
      )}
    </Disclosure>
  );
}
