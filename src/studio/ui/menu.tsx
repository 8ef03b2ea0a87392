import { Ellipsis, type LucideIcon } from 'lucide-react';
import type { ReactNode } from 'react';
import { Menu as AriaMenu, MenuItem, MenuTrigger, Popover } from 'react-aria-components';
import { IconButton } from './button';
import './overlay.css';

export interface MenuAction {
  label: string;
  icon?: LucideIcon;
  isDisabled?: boolean;
  onAction: () => void;
}

/** Less common actions, behind an ellipsis or behind the button given as the child. */
export function Menu({
  label,
  actions,
  children,
}: {
  label: string;
  actions: MenuAction[];
  children?: ReactNode;
}): ReactNode {
  return (
    <MenuTrigger>
      {children ?? <IconButton icon={Ellipsis} label={label} size="small" />}
      <Popover className="popover" placement="bottom end" offset={4}>
        <AriaMenu className="option-list" aria-label={label}>
          {actions.map(({ label: text, icon: Icon, ...action }) => (
            <MenuItem {...action} key={text} textValue={text} className="option">
              {Icon && <Icon size={15} aria-hidden />}
              <span className="truncate">{text}</span>
            </MenuItem>
          ))}
        </AriaMenu>
      </Popover>
    </MenuTrigger>
  );
}
