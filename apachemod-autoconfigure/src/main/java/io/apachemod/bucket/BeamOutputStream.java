package io.apachemod.bucket;

import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.io.OutputStream;
import java.util.Objects;

/** The sending end of a beam, for code that blocks. */
final class BeamOutputStream extends OutputStream {

	private static final int GATHERED = 8 * 1024;

	private static final int LARGEST_BUCKET = 64 * 1024;

	private final Beam beam;

	private final ByteArrayOutputStream gathered = new ByteArrayOutputStream();

	BeamOutputStream(Beam beam) {
		this.beam = beam;
	}

	@Override
	public synchronized void write(int value) throws IOException {
		this.gathered.write(value);
		sendIfFull();
	}

	@Override
	public synchronized void write(byte[] bytes, int offset, int length) throws IOException {
		Objects.checkFromIndexSize(offset, length, bytes.length);
		for (int done = 0; done < length; done += LARGEST_BUCKET) {
			this.gathered.write(bytes, offset + done, Math.min(length - done, LARGEST_BUCKET));
			sendIfFull();
		}
	}

	private void sendIfFull() throws IOException {
		if (this.gathered.size() >= GATHERED) {
			send(Brigade.of());
		}
	}

	@Override
	public synchronized void flush() throws IOException {
		send(Brigade.of(Bucket.flush()));
	}

	@Override
	public synchronized void close() throws IOException {
		send(Brigade.of());
	}

	private void send(Brigade markers) throws IOException {
		if (this.gathered.size() > 0) {
			markers.addFirst(Bucket.of(this.gathered.toByteArray()));
			this.gathered.reset();
		}
		Beam.await(this.beam.pass(markers));
	}

}
