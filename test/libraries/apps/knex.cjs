const { handled, job } = require('./support.cjs');

module.exports = async ({ ports }) => {
  const knex = require('knex')({
    client: 'pg',
    connection: `postgres://postgres:s3cret@127.0.0.1:${ports.postgres}/postgres`,
    pool: { min: 0, max: 1 },
  });
  await knex.raw('select 1');
  await job('queries', async () => {
    await knex('users').insert({ email: 's3cret' });
    await knex('users').where({ email: 's3cret' }).first();
    await knex('users as u').pluck('email');
    await knex.raw("select * from users where email = 's3cret'");
    await knex('users').withSchema('public').update({ email: 's3cret' });
    await knex(knex('users').where({ email: 's3cret' }).as('found')).select();
  });
  await job('transaction', () => knex.transaction((inside) => inside('users').del()));
  await job('failure', () => handled(knex('missing').where({ email: 's3cret' })));
  await job('raw failure', () => handled(knex.raw("select * from missing where a = 's3cret'")));
  await knex.destroy();
};
