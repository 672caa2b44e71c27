const { PrismaInstrumentation } = require('@prisma/instrumentation');
const { handled, job } = require('./support.cjs');

module.exports = async ({ ports }) => {
  new PrismaInstrumentation().enable();
  const { PrismaPg } = require('@prisma/adapter-pg');
  const { PrismaClient } = require('./prisma/out');
  const connectionString = `postgres://postgres:s3cret@127.0.0.1:${ports.postgres}/postgres`;
  const prisma = new PrismaClient({ adapter: new PrismaPg({ connectionString, max: 1 }) });
  await prisma.$connect();
  await prisma.user.findMany();
  await job('queries', async () => {
    await prisma.user.create({ data: { email: 's3cret' } });
    await prisma.user.findFirst({ where: { email: 's3cret' } });
    await prisma.user.count();
    await prisma.$queryRawUnsafe("select * from users where email = 's3cret'");
  });
  await job('transaction', () => prisma.$transaction((inside) => inside.user.deleteMany()));
  await job('failure', () =>
    handled(prisma.$queryRawUnsafe("select * from missing where email = 's3cret'")),
  );
  await prisma.$disconnect();
};
