import { droppedItems } from '../../common/dropped-files';
import { receiveFiles, useIntake } from './intake';
import { reportError } from './toasts';

const carriesFiles = (transfer: DataTransfer | null): transfer is DataTransfer =>
  transfer?.types.includes('Files') ?? false;

function take(transfer: DataTransfer): void {
  droppedItems(transfer, { onProgress: (progress) => useIntake.setState({ progress }) })
    .finally(() => useIntake.setState({ progress: undefined }))
    .then(receiveFiles, reportError);
}

/** Makes the whole page take dropped and pasted files. */
export function listenForFiles(): void {
  // Entering a child comes before leaving its parent, so the depth reaches 0 only at the window's edge.
  let depth = 0;
  const setDepth = (next: number): void => {
    depth = Math.max(0, next);
    useIntake.setState({ dragging: depth > 0 });
  };
  addEventListener('dragenter', ({ dataTransfer }) => carriesFiles(dataTransfer) && setDepth(depth + 1));
  addEventListener('dragleave', ({ dataTransfer }) => carriesFiles(dataTransfer) && setDepth(depth - 1));
  // An element that is removed mid-drag never reports its leave. The pointer moves only once a drag is over.
  addEventListener('pointermove', () => depth > 0 && setDepth(0));
  addEventListener('dragover', (event) => carriesFiles(event.dataTransfer) && event.preventDefault());
  addEventListener('drop', (event) => {
    setDepth(0);
    if (!carriesFiles(event.dataTransfer)) return;
    event.preventDefault();
    take(event.dataTransfer);
  });
  addEventListener('paste', (event) => {
    if (!carriesFiles(event.clipboardData)) return;
    if (event.target instanceof HTMLInputElement && event.clipboardData.types.includes('text/plain')) return;
    event.preventDefault();
    take(event.clipboardData);
  });
}
