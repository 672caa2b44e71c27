const mongoose = require('mongoose');
const { job } = require('./support.cjs');

module.exports = async ({ ports }) => {
  const schema = new mongoose.Schema({ email: String }, { autoCreate: false, autoIndex: false });
  const User = mongoose.model('User', schema);
  await mongoose.connect(`mongodb://127.0.0.1:${ports.mongo}/shop`, { maxPoolSize: 1 });
  await job('models', async () => {
    await new User({ email: 's3cret' }).save();
    await User.findOne({ email: 's3cret' });
    await User.find({ email: 's3cret' });
    await User.updateOne({ email: 's3cret' }, { email: 's3cret' });
    await User.aggregate([{ $match: { email: 's3cret' } }]);
  });
  await job('parallel', () =>
    Promise.all([1, 2, 3].map(() => User.deleteOne({ email: 's3cret' }))),
  );
  await job('driver', async () => {
    const orders = mongoose.connection.db.collection('orders');
    await orders.insertOne({ note: 's3cret' });
    await orders.findOneAndUpdate({ note: 's3cret' }, { $set: { note: 's3cret' } });
    await orders.deleteOne({ note: 's3cret' });
  });
};
