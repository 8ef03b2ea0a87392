import { useRef, type ReactNode } from 'react';
import type { LocalFile } from '../../../common/data-source';
import { pickedFiles } from '../../../common/dropped-files';
import { Button, type ButtonProps } from '../button';

interface FileButtonProps extends Omit<ButtonProps, 'onPress'> {
  pick: 'file' | 'files' | 'folder';
  accept?: string;
  onPick: (files: LocalFile[]) => void;
}

/** A button that opens the browser's file or folder chooser. */
export function FileButton({ pick, accept, onPick, ...props }: FileButtonProps): ReactNode {
  const input = useRef<HTMLInputElement>(null);
  return (
    <>
      <Button {...props} onPress={() => input.current!.click()} />
      <input
        ref={input}
        type="file"
        hidden
        accept={accept}
        multiple={pick !== 'file'}
        {...(pick === 'folder' && { webkitdirectory: '' })}
        onChange={({ currentTarget }) => {
          const files = pickedFiles(currentTarget.files ?? []);
          // So that choosing the same file again is a change too.
          currentTarget.value = '';
          if (files.length > 0) onPick(files);
        }}
      />
    </>
  );
}
