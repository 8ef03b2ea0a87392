import '@fontsource-variable/instrument-sans/wght.css';
import './ui/tokens.css';
import './ui/base.css';
import { createRoot } from 'react-dom/client';
import { keepProjectsSaved } from './project/autosave';
import { App } from './shell/app';
import { listenForFiles } from './state/drop-listener';
import { installForOffline } from './state/offline';
import { findInterruptedRun } from './state/resume';
import { reportError } from './state/toasts';

createRoot(document.getElementById('root')!).render(<App />);
keepProjectsSaved();
listenForFiles();
installForOffline();
findInterruptedRun().catch(reportError);
