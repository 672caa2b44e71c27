export async function GET(_request, { params }) {
  const { id } = await params;
  const response = await fetch(`${process.env.UPSTREAM}/items/${id}?token=s3cret`);
  return new Response(await response.text());
}
