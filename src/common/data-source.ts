/** A file or blob with the path it has in the dataset, such as `train/cat/1.jpg`. */
export interface LocalFile {
  path: string;
  file: Blob;
}

/** A file that is fetched only when it is read. Its server should honour `Range`. */
export interface RemoteFile {
  path: string;
  url: string;
  size: number;
}

/** One thing that a user can hand over. A zip archive among them is opened in place. */
export type SourceItem = File | LocalFile | RemoteFile | FileSystemDirectoryHandle | FileSystemFileHandle;

/** Anything a dataset can be read from. It survives `postMessage`. To add files later, nest: `[earlier, later]`. */
export type DataSource = SourceItem | FileList | readonly DataSource[];
