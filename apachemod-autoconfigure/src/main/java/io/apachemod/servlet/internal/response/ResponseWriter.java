package io.apachemod.servlet.internal.response;

import java.io.IOException;
import java.io.OutputStream;
import java.io.OutputStreamWriter;
import java.io.Writer;

/** Encodes text for a body at once, so that nothing is left to flush or to reset. */
final class ResponseWriter extends Writer {

	private final ResponseBody body;

	private final Writer encoder;

	ResponseWriter(ResponseBody body, String charset) throws IOException {
		this.body = body;
		this.encoder = new OutputStreamWriter(new OutputStream() {

			@Override
			public void write(int b) throws IOException {
				write(new byte[] { (byte) b }, 0, 1);
			}

			@Override
			public void write(byte[] bytes, int offset, int length) throws IOException {
				body.append(bytes, offset, length);
			}

		}, charset);
	}

	@Override
	public void write(char[] text, int offset, int length) throws IOException {
		this.body.write(length, () -> {
			this.encoder.write(text, offset, length);
			this.encoder.flush();
		});
	}

	@Override
	public void flush() throws IOException {
		this.body.flush();
	}

	@Override
	public void close() throws IOException {
		this.body.close();
	}

}
