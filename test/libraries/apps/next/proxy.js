export const config = { matcher: '/api/items/guarded' };

export function proxy() {}
