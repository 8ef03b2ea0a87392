import { reportToMarkdown } from './report-tables';
import { type BenchOptions, runBenchmark } from './run-benchmark';

// What `npm run bench` calls.
Object.assign(window, {
  benchmark: {
    async steps(options: BenchOptions) {
      const report = await runBenchmark(options);
      return { rows: report.results.map(({ row }) => row), text: reportToMarkdown(report) };
    },
  },
});
