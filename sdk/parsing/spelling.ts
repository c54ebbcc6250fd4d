// One name is `NotNameOwner` in a contract, `not_name_owner` as a code, `set_name` in a program and `set-name` in a route.

export function snakeCase(name: string): string {
  return name
    .replace(/([a-z\d])([A-Z])/g, "$1_$2")
    .replaceAll("-", "_")
    .toLowerCase();
}

export function kebabCase(name: string): string {
  return snakeCase(name).replaceAll("_", "-");
}

/** A leading underscore only marks a Rust argument as unused, and a seed names the same argument without it. */
export function camelCase(name: string): string {
  return snakeCase(name)
    .replace(/^_+(?=\p{L})/u, "")
    .replace(/_(.)/g, (_, letter: string) => letter.toUpperCase());
}

/** The name, with as many underscores after it as make it free. */
export function freeName(name: string, isTaken: (name: string) => boolean): string {
  return isTaken(name) ? freeName(`${name}_`, isTaken) : name;
}
