export const kinds = ["protocol", "program"];
export const without = (name) => `${name} has no derivation:`;
export const render = () => [];
