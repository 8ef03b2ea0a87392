import { X } from 'lucide-react';
import type { ReactNode } from 'react';
import { Dialog as AriaDialog, Heading, Modal, ModalOverlay } from 'react-aria-components';
import { IconButton } from './button';
import './overlay.css';

interface DialogProps {
  title: string;
  onClose: () => void;
  /** Buttons for the foot, the main one last. */
  actions?: ReactNode;
  wide?: boolean;
  children: ReactNode;
}

/** A modal dialog, open for as long as it is rendered. */
export function Dialog({ title, onClose, actions, wide, children }: DialogProps): ReactNode {
  return (
    <ModalOverlay className="modal-backdrop" isOpen isDismissable onOpenChange={onClose}>
      <Modal className="modal" data-wide={wide || undefined}>
        <AriaDialog className="stack">
          <div className="modal-head">
            <Heading slot="title">{title}</Heading>
            <IconButton icon={X} label="Close" size="small" onPress={onClose} />
          </div>
          {children}
          {actions && <div className="row modal-actions">{actions}</div>}
        </AriaDialog>
      </Modal>
    </ModalOverlay>
  );
}
