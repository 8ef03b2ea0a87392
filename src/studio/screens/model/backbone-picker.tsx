import { useState, type ReactNode } from 'react';
import { ListBox, ListBoxItem, ListLayout, Virtualizer } from 'react-aria-components';
import type { BackboneInfo } from '../../../index';
import { Badge } from '../../ui/feedback/badge';
import { Button } from '../../ui/button';
import { SearchField } from '../../ui/forms/text-field';
import { formatBytes, formatCompact } from '../../utilities/format';
import { describeBackbone, hasKnownTag, hubName, searchBackbones } from './backbone-search';
import { isTooLarge } from './memory-budget';

interface Row {
  id: string;
  /** Absent for a repository on the hub. */
  info?: BackboneInfo;
}

const LAYOUT = { estimatedRowHeight: 60, gap: 2 };

function Figures({ info }: { info: BackboneInfo }): ReactNode {
  const figures = [
    [formatCompact(info.parameters), 'parameters'],
    [formatCompact(info.macs).replace('B', 'G'), 'multiply-adds'],
    [formatBytes(info.downloadBytes), 'download'],
    [`${info.inputSize} px`, 'input'],
  ];
  return (
    <span className="backbone-figures numeric">
      {figures.map(([value, name]) => (
        <span key={name}>
          {value} <span className="muted">{name}</span>
        </span>
      ))}
    </span>
  );
}

function BackboneRow({ id, info }: Row): ReactNode {
  return (
    <>
      <span className="backbone-mark" />
      <span className="backbone-name">
        <span className="row">
          <strong>{id}</strong>
          {info?.nonCommercial && <Badge tone="warning">Non-commercial</Badge>}
          {info && isTooLarge(info.parameters) && <Badge tone="danger">May not fit</Badge>}
        </span>
        <span className="muted small">
          {info
            ? [info.recommendation ?? info.family, info.license].filter(Boolean).join(' · ')
            : 'A repository on the hub'}
        </span>
      </span>
      {info && <Figures info={info} />}
    </>
  );
}

interface BackbonePickerProps {
  catalogue: readonly BackboneInfo[];
  value: string;
  onChange: (name: string) => void;
}

/** A short list of good choices, and the whole catalogue behind a search. */
export function BackbonePicker({ catalogue, value, onChange }: BackbonePickerProps): ReactNode {
  const [query, setQuery] = useState('');
  const [showAll, setShowAll] = useState(false);
  const isShortList = query.trim() === '' && !showAll;
  const chosen = describeBackbone(catalogue, value);
  const chosenId = chosen?.name ?? value;
  const repository = hubName(query);

  const found = searchBackbones(catalogue, query.trim()).filter(({ recommendation }) => !isShortList || recommendation);
  const rows: Row[] = repository
    ? [{ id: repository }]
    : found.map((info) => ({ id: info.name, info: info.name === chosenId ? chosen : info }));
  if (query.trim() === '' && !rows.some(({ id }) => id === chosenId)) rows.unshift({ id: chosenId, info: chosen });

  // A name typed in full, with its weights tag, is taken in full.
  const choose = (id: string): void => {
    const typed = query.trim();
    onChange(typed.startsWith(`${id}.`) && hasKnownTag(catalogue, typed) ? typed : id);
  };
  const list = (
    <ListBox
      className="backbone-list"
      data-scrolls={!isShortList || undefined}
      aria-label="Backbones"
      items={rows}
      selectionMode="single"
      disallowEmptySelection
      selectedKeys={[chosenId]}
      onSelectionChange={([id]) => id !== undefined && choose(String(id))}
      renderEmptyState={() => (
        <p className="muted backbone-none">No backbone matches. For a model on the hub, type its owner/name.</p>
      )}
    >
      {(row) => (
        <ListBoxItem className="backbone" textValue={row.id}>
          <BackboneRow {...row} />
        </ListBoxItem>
      )}
    </ListBox>
  );
  return (
    <div className="stack tight backbone-picker">
      <div className="backbone-search">
        <SearchField
          label="Search backbones"
          placeholder="Search, or hf-hub:owner/name"
          value={query}
          onChange={setQuery}
        />
        <Button
          onPress={() => {
            setShowAll(isShortList);
            setQuery('');
          }}
        >
          {isShortList ? `All ${catalogue.length}` : 'Recommended'}
        </Button>
      </div>
      {isShortList ? (
        list
      ) : (
        <Virtualizer layout={ListLayout} layoutOptions={LAYOUT}>
          {list}
        </Virtualizer>
      )}
    </div>
  );
}
