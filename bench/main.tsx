import '@fontsource-variable/instrument-sans/wght.css';
import '../src/studio/ui/tokens.css';
import '../src/studio/ui/base.css';
import '../src/studio/shell/shell.css';
// For the theme that the user chose in the studio.
import '../src/studio/state/settings';
import { createRoot } from 'react-dom/client';
import { BenchPage } from './bench-page';
import { memoryReport } from './memory-report';
import { reportToMarkdown } from './report-tables';
import { type BenchOptions, runBenchmark } from './run-benchmark';

createRoot(document.getElementById('root')!).render(<BenchPage />);

// What `npm run bench` calls.
Object.assign(window, {
  benchmark: {
    memory: memoryReport,
    async steps(options: BenchOptions) {
      const report = await runBenchmark(options);
      return { rows: report.results.map(({ row }) => row), text: reportToMarkdown(report) };
    },
  },
});
