import { Copy, Play } from 'lucide-react';
import { type ReactNode, useState } from 'react';
import { Button } from '../src/studio/ui/button';
import { Card } from '../src/studio/ui/card';
import { Disclosure } from '../src/studio/ui/disclosure';
import { ErrorNotice, Notice } from '../src/studio/ui/feedback/notice';
import { ProgressBar } from '../src/studio/ui/feedback/progress-bar';
import { Screen } from '../src/studio/ui/screen';
import { Checkbox, Switch } from '../src/studio/ui/forms/switch';
import { Table } from '../src/studio/ui/table';
import { CASES, DEFAULT_WORKLOAD } from './cases';
import { describeAdapter, notesOf, type ReportTable, reportToMarkdown, tablesOf } from './report-tables';
import { type Report, runBenchmark } from './run-benchmark';

function Figures({ table: { title, header, rows } }: { table: ReportTable }): ReactNode {
  const classOf = (column: number): string | undefined => (column > 0 ? 'numeric' : undefined);
  return (
    <Table label={title}>
      <thead>
        <tr>
          {header.map((cell, column) => (
            <th key={cell} className={classOf(column)}>
              {cell}
            </th>
          ))}
        </tr>
      </thead>
      <tbody>
        {rows.map((cells) => (
          <tr key={cells[0]}>
            {cells.map((cell, column) => (
              <td key={header[column]} className={classOf(column)}>
                {cell}
              </td>
            ))}
          </tr>
        ))}
      </tbody>
    </Table>
  );
}

function Results({ report }: { report: Report }): ReactNode {
  const { summary, kernels } = tablesOf(report);
  return (
    <>
      <Notice tone={report.adapter.software ? 'warning' : 'accent'}>{describeAdapter(report)}</Notice>
      {notesOf(report).map((note) => (
        <Notice key={note} tone="warning">
          {note}
        </Notice>
      ))}
      {summary.map((table) => (
        <Card key={table.title} title={table.title}>
          <Figures table={table} />
        </Card>
      ))}
      {kernels.map((table) => (
        <Card key={table.title}>
          <Disclosure title={table.title}>
            <Figures table={table} />
          </Disclosure>
        </Card>
      ))}
    </>
  );
}

export function BenchPage(): ReactNode {
  const [models, setModels] = useState(CASES.map(({ model }) => model));
  const [baselines, setBaselines] = useState(true);
  const [defaultWorkload, setDefaultWorkload] = useState(true);
  const [state, setState] = useState<{ status?: string; report?: Report; error?: unknown; copied?: boolean }>({});
  const { status, report, error, copied } = state;

  const run = (): Promise<void> =>
    runBenchmark({
      models,
      baselines,
      defaultWorkload,
      onStatus: (next, partial) => setState({ status: next, report: partial }),
    }).then(
      (finished) => setState({ report: finished }),
      (failure) => setState((last) => ({ report: last.report, error: failure })),
    );
  const copy = (): Promise<void> =>
    navigator.clipboard.writeText(reportToMarkdown(report!)).then(
      () => setState({ report, copied: true }),
      (failure) => setState({ report, error: failure }),
    );
  const toggle = (name: string, chosen: boolean): void =>
    setModels(CASES.map(({ model }) => model).filter((model) => (model === name ? chosen : models.includes(model))));
  const total = models.length + (defaultWorkload && !report?.adapter.software ? DEFAULT_WORKLOAD.length : 0);
  const actions = (
    <>
      {report && !status && (
        <Button icon={Copy} onPress={copy}>
          {copied ? 'Copied' : 'Copy the result'}
        </Button>
      )}
      <Button variant="primary" icon={Play} isDisabled={Boolean(status)} onPress={run}>
        Run the benchmark
      </Button>
    </>
  );

  return (
    <main className="page stack">
      <a href="./">Back to the studio</a>
      <Screen
        title="Benchmark"
        lead="Checks this device's answers, and times whole training steps on it: forward, backward and AdamW."
        actions={actions}
      >
        <Card title="What to time" description="Close other work first. Nothing is downloaded, and nothing is sent.">
          <Switch
            label="The default workload"
            description="efficientnet_b0 at batch 32 and 224 px, in float32 and 16-mixed. Left out on a software adapter."
            value={defaultWorkload}
            onChange={setDefaultWorkload}
          />
          <div className="row">
            {CASES.map(({ model }) => (
              <Checkbox
                key={model}
                label={model}
                value={models.includes(model)}
                onChange={(chosen) => toggle(model, chosen)}
              />
            ))}
          </div>
          <Switch
            label="Compare with stock TF.js and jax-js"
            description="They take most of the time, and several times the GPU memory."
            value={baselines}
            onChange={setBaselines}
          />
        </Card>
        {status && <ProgressBar progress={{ label: status, done: report?.results.length ?? 0, total }} />}
        {error !== undefined && <ErrorNotice title="The benchmark stopped" error={error} />}
        {report && <Results report={report} />}
      </Screen>
    </main>
  );
}
