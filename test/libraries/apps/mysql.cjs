const { handled, job } = require('./support.cjs');

module.exports = async ({ ports }) => {
  const mysql = require('mysql2/promise');
  const uri = `mysql://shop:s3cret@127.0.0.1:${ports.mysql}/shop`;
  const connection = await mysql.createConnection(uri);
  const pool = mysql.createPool(uri);
  await connection.query('select 1');
  await job('queries', async () => {
    await connection.query('SELECT * FROM `users` WHERE email = ?', ['s3cret']);
    await connection.query('select * from shop.users where email = "s3cret"');
    await connection.query('INSERT INTO orders SET ?', [{ note: "it's s3cret" }]);
    await pool.query("UPDATE orders SET note = 's3cret'");
  });
  await job('failure', () => handled(connection.query("select * from missing where a = 's3cret'")));
};
