import type { ReactNode } from 'react';
import { Tab, TabList, TabPanel, Tabs as AriaTabs } from 'react-aria-components';
import './surface.css';

/** Views of one thing; only the chosen one is rendered. */
export function Tabs({
  label,
  tabs,
}: {
  label: string;
  tabs: { title: string; badge?: ReactNode; content: ReactNode }[];
}): ReactNode {
  return (
    <AriaTabs className="stack">
      <TabList aria-label={label} className="tab-list">
        {tabs.map(({ title, badge }) => (
          <Tab key={title} id={title} className="tab">
            {title} {badge}
          </Tab>
        ))}
      </TabList>
      {tabs.map(({ title, content }) => (
        <TabPanel key={title} id={title} className="stack">
          {content}
        </TabPanel>
      ))}
    </AriaTabs>
  );
}
