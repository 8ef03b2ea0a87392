import { Download, Trash2 } from 'lucide-react';
import { lazy, Suspense, useState, type ReactNode } from 'react';
import { Button as AriaButton } from 'react-aria-components';
import { counted } from '../../common/counted';
import { useDataset } from '../state/dataset';
import { reportError } from '../state/toasts';
import { Button, IconButton } from '../ui/button';
import { Card } from '../ui/card';
import { Notice } from '../ui/feedback/notice';
import { useLatest, useQuery } from '../utilities/use-query';
import { allProjects, continueProject, downloadProject } from './open-project';
import type { ProjectRecord } from './project';
import { useProject } from './snapshot';
import './project-list.css';

const DeleteProjectDialog = lazy(() => import('./delete-dialog'));

const SHOWN_AT_FIRST = 5;

function describe({ counts: { images, unlabelled, classes }, runIds, updatedAt }: ProjectRecord): string {
  return [
    counted(images, 'image') + (unlabelled > 0 ? `, ${unlabelled.toLocaleString('en')} to label` : ''),
    counted(classes, 'class', 'classes'),
    runIds.length > 0 && counted(runIds.length, 'run'),
    new Date(updatedAt).toLocaleString(undefined, { dateStyle: 'medium', timeStyle: 'short' }),
  ]
    .filter(Boolean)
    .join(' · ');
}

/** The projects in this browser, each a click away. It shows nothing while there are none. */
export function ProjectList(): ReactNode {
  const query = useQuery(
    allProjects,
    useProject((state) => state.revision),
  );
  const projects = useLatest(query) ?? [];
  const openId = useDataset((state) => state.source?.id);
  const [doomed, setDoomed] = useState<ProjectRecord>();
  const [showsAll, setShowsAll] = useState(false);
  if (query.status === 'failed') {
    return (
      <Notice tone="warning" title="This browser will not store projects">
        That is usual in a private window. You can work, and download a project to keep it.
      </Notice>
    );
  }
  if (projects.length === 0) return null;
  const more = projects.length > SHOWN_AT_FIRST && !showsAll && (
    <Button size="small" variant="quiet" onPress={() => setShowsAll(true)}>
      Show all {projects.length}
    </Button>
  );
  return (
    <Card title="Your projects" description="Saved in this browser as you work." actions={more}>
      <ul className="projects">
        {projects.slice(0, showsAll ? undefined : SHOWN_AT_FIRST).map((project) => (
          <li key={project.id}>
            <AriaButton className="project" onPress={() => continueProject(project).catch(reportError)}>
              <strong className="truncate">
                <span className="visually-hidden">Continue </span>
                {project.name}
                {project.id === openId && <span className="muted"> (open)</span>}
              </strong>
              <span className="muted small">{describe(project)}</span>
            </AriaButton>
            <IconButton
              icon={Download}
              label={`Download ${project.name}`}
              onPress={() => downloadProject(project.id).catch(reportError)}
            />
            <IconButton icon={Trash2} label={`Delete ${project.name}`} onPress={() => setDoomed(project)} />
          </li>
        ))}
      </ul>
      <Suspense>{doomed && <DeleteProjectDialog project={doomed} onClose={() => setDoomed(undefined)} />}</Suspense>
    </Card>
  );
}
