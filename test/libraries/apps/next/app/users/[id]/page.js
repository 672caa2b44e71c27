export default async function User() {
  const response = await fetch(`${process.env.UPSTREAM}/stock?token=s3cret`, { cache: 'no-store' });
  return response.text();
}
