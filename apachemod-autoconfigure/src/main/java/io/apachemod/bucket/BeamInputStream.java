package io.apachemod.bucket;

import java.io.Flushable;
import java.io.IOException;
import java.io.InputStream;
import java.nio.ByteBuffer;
import java.util.Objects;

/** The receiving end of a beam, for code that blocks. */
final class BeamInputStream extends InputStream {

	private final Beam beam;

	private final Flushable onFlush;

	private final Brigade received = Brigade.of();

	private ByteBuffer current = ByteBuffer.allocate(0);

	BeamInputStream(Beam beam, Flushable onFlush) {
		this.beam = beam;
		this.onFlush = onFlush;
	}

	@Override
	public int read() throws IOException {
		return advance() ? this.current.get() & 0xff : -1;
	}

	@Override
	public int read(byte[] target, int offset, int length) throws IOException {
		Objects.checkFromIndexSize(offset, length, target.length);
		if (length > 0 && !advance()) {
			return -1;
		}
		int count = Math.min(length, this.current.remaining());
		this.current.get(target, offset, count);
		return count;
	}

	@Override
	public int available() {
		return this.current.remaining();
	}

	/** Tells whether there is another byte. */
	private boolean advance() throws IOException {
		while (!this.current.hasRemaining()) {
			Bucket next = this.received.first();
			if (next == null) {
				this.received.concat(Objects.requireNonNull(Beam.await(this.beam.receive())));
			}
			else if (next.isEos()) {
				return false;
			}
			else if (next instanceof ErrorBucket error) {
				throw new IOException(new BrokenStreamException(error.status()));
			}
			else if (next instanceof LazyBucket) {
				Beam.await(next.read());
			}
			else {
				// The loan of lent bytes could end while they are read
				next.setAside();
				this.current = next.bytes();
				next.remove();
				if (next.isFlush()) {
					this.onFlush.flush();
				}
			}
		}
		return true;
	}

}
