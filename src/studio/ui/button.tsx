import type { LucideIcon } from 'lucide-react';
import type { ReactNode } from 'react';
import { Button as AriaButton, type ButtonProps as AriaButtonProps } from 'react-aria-components';
import './button.css';

export interface ButtonProps extends Omit<AriaButtonProps, 'children' | 'className'> {
  /** A screen has one primary button: its next step. */
  variant?: 'primary' | 'secondary' | 'quiet' | 'danger';
  size?: 'small' | 'medium';
  icon?: LucideIcon;
  children?: ReactNode;
}

/** A button with a text label. */
export function Button({
  variant = 'secondary',
  size = 'medium',
  icon: Icon,
  children,
  ...props
}: ButtonProps): ReactNode {
  return (
    <AriaButton
      {...props}
      className="button"
      data-variant={variant}
      data-size={size}
      data-icon-only={!children || undefined}
    >
      {Icon && <Icon size={size === 'small' ? 15 : 17} aria-hidden />}
      {children}
    </AriaButton>
  );
}

/** A button that shows only an icon; `label` is its accessible name and its tooltip. */
export function IconButton({
  label,
  ...props
}: Omit<ButtonProps, 'children'> & { icon: LucideIcon; label: string }): ReactNode {
  return (
    <span title={label} className="icon-button">
      <Button variant="quiet" aria-label={label} {...props} />
    </span>
  );
}
