import { History } from 'lucide-react';
import type { ReactNode } from 'react';
import { Card } from '../../ui/card';
import { EmptyState } from '../../ui/empty-state';
import { Screen } from '../../ui/screen';

export default function RunsScreen(): ReactNode {
  return (
    <Screen title="Runs">
      <Card>
        <EmptyState icon={History} title="No runs yet">
          Every run is saved in this browser, and listed here.
        </EmptyState>
      </Card>
    </Screen>
  );
}
