import { CloudOff, Cpu, FolderInput, PackageOpen } from 'lucide-react';
import type { ReactNode } from 'react';
import { ProjectList } from '../../project/project-list';
import { useDataset } from '../../state/dataset';
import { DropZone } from '../../ui/forms/drop-zone';
import { OpeningStatus } from '../data/opening-status';
import { Starters } from './starters';
import './home.css';

const PROMISES = [
  { icon: CloudOff, title: 'Nothing is uploaded', text: 'Your images stay on this device. No account, no server.' },
  { icon: Cpu, title: 'timm’s backbones', text: 'ResNet, EfficientNet, ConvNeXt, ViT and Swin, on your own GPU.' },
  { icon: PackageOpen, title: 'Take the model with you', text: 'ONNX, TensorFlow.js, timm or a PyTorch project.' },
];

/** The Data screen until a dataset is open. It is the first screen, so it loads nothing heavy. */
export function HomeScreen(): ReactNode {
  const isOpening = useDataset((state) => state.attempt?.progress !== undefined);
  return (
    <div className="home">
      <div className="home-intro">
        <h1>
          Train a vision model <em>in this tab</em>
        </h1>
        <p className="muted">Drop your images, start training, and download a classifier or an object detector.</p>
      </div>
      <div className="stack home-start">
        {isOpening ? (
          <div className="drop-zone">
            <OpeningStatus />
          </div>
        ) : (
          <>
            <OpeningStatus />
            <DropZone icon={FolderInput} title="Drop a folder or a zip">
              Class folders, images with COCO, VOC, YOLO or CSV labels, or photos and videos with no labels yet.
            </DropZone>
          </>
        )}
        <ProjectList />
        <Starters />
      </div>
      <ul className="home-promises">
        {PROMISES.map(({ icon: Icon, title, text }) => (
          <li key={title}>
            <Icon size={20} aria-hidden />
            <div>
              <strong>{title}</strong>
              <p className="muted">{text}</p>
            </div>
          </li>
        ))}
      </ul>
    </div>
  );
}
