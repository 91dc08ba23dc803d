package io.apachemod.soak;

import java.io.ByteArrayInputStream;
import java.io.DataInputStream;
import java.io.IOException;
import java.io.InputStream;
import java.io.OutputStream;
import java.nio.ByteBuffer;
import java.nio.charset.StandardCharsets;
import java.util.Arrays;
import java.util.HexFormat;
import java.util.Locale;
import java.util.stream.Stream;

import io.netty.buffer.ByteBuf;
import io.netty.buffer.ByteBufUtil;
import io.netty.buffer.Unpooled;
import io.netty.handler.codec.http2.DefaultHttp2Headers;
import io.netty.handler.codec.http2.DefaultHttp2HeadersDecoder;
import io.netty.handler.codec.http2.DefaultHttp2HeadersEncoder;
import io.netty.handler.codec.http2.Http2CodecUtil;
import io.netty.handler.codec.http2.Http2Error;
import io.netty.handler.codec.http2.Http2Exception;
import io.netty.handler.codec.http2.Http2FrameTypes;
import io.netty.handler.codec.http2.Http2Headers;
import io.netty.handler.codec.http2.Http2HeadersDecoder;
import io.netty.handler.codec.http2.Http2HeadersEncoder;

/**
 * One HTTP/2 connection with one stream at a time (RFC 9113). It grants a stream more
 * only as it is read, so a small window stalls by flow control, and a large one by TCP.
 */
final class Http2Client extends Client {

	static final int SMALL_WINDOW = 65_535;

	static final int LARGE_WINDOW = 1 << 30;

	private static final int LARGEST_FRAME = 16 * 1024;

	private static final int END_STREAM_OR_ACK = 1;

	private static final int END_HEADERS = 4;

	private final Http2HeadersEncoder encoder = new DefaultHttp2HeadersEncoder();

	private final Http2HeadersDecoder decoder = new DefaultHttp2HeadersDecoder();

	private final String scheme;

	private int stream = -1;

	private int room = SMALL_WINDOW;

	private int status;

	private boolean ended;

	private ByteArrayInputStream data;

	Http2Client(int port, Transport transport, int window) throws IOException {
		super(port, transport);
		this.scheme = transport.isTls() ? "https" : "http";
		super.out().write("PRI * HTTP/2.0\r\n\r\nSM\r\n\r\n".getBytes(StandardCharsets.US_ASCII));
		write(Http2FrameTypes.SETTINGS, 0, 0,
				ByteBuffer.allocate(6).putChar(Http2CodecUtil.SETTINGS_INITIAL_WINDOW_SIZE).putInt(window).array());
		write(Http2FrameTypes.WINDOW_UPDATE, 0, 0, number(LARGE_WINDOW));
	}

	@Override
	Client send(String method, String target, String... lines) throws IOException {
		Http2Headers head = new DefaultHttp2Headers().method(method)
			.scheme(this.scheme)
			.authority("127.0.0.1")
			.path(target);
		Stream.of(lines)
			.filter((line) -> !line.startsWith("Connection:"))
			.map((line) -> line.split(": ", 2))
			.forEach((field) -> head.add(field[0].toLowerCase(Locale.ROOT), field[1]));
		this.stream += 2;
		this.status = 0;
		this.ended = false;
		this.data = new ByteArrayInputStream(new byte[0]);
		this.headers.clear();
		ByteBuf block = Unpooled.wrappedBuffer(new byte[LARGEST_FRAME]).clear();
		try {
			this.encoder.encodeHeaders(this.stream, head, block);
		}
		catch (Http2Exception ex) {
			throw new IOException(ex);
		}
		write(Http2FrameTypes.HEADERS, END_HEADERS | (method.equals("GET") ? END_STREAM_OR_ACK : 0), this.stream,
				ByteBufUtil.getBytes(block));
		return this;
	}

	/** Takes the start of a body in one write, and drops what there is no room for. */
	@Override
	OutputStream out() {
		return new OutputStream() {

			@Override
			public void write(int next) throws IOException {
				write(new byte[] { (byte) next });
			}

			@Override
			public void write(byte[] bytes, int offset, int length) throws IOException {
				int end = offset + Math.min(length, Math.min(room(), SMALL_WINDOW));
				Http2Client.this.room -= end - offset;
				for (int start = offset; start < end; start += LARGEST_FRAME) {
					Http2Client.this.write(Http2FrameTypes.DATA, 0, Http2Client.this.stream,
							Arrays.copyOfRange(bytes, start, Math.min(end, start + LARGEST_FRAME)));
				}
			}

		};
	}

	@Override
	int status() throws IOException {
		while (this.status == 0) {
			readFrame();
		}
		return this.status;
	}

	@Override
	InputStream body() {
		return new InputStream() {

			@Override
			public int read() throws IOException {
				return awaitData().read();
			}

			@Override
			public int read(byte[] target, int offset, int length) throws IOException {
				return awaitData().read(target, offset, length);
			}

		};
	}

	private InputStream awaitData() throws IOException {
		while (this.data.available() == 0 && !this.ended) {
			readFrame();
		}
		return this.data;
	}

	@Override
	void skip(int count) throws IOException {
		body().readNBytes(count);
	}

	/** Returns how many bytes of bodies the server lets this connection send. */
	int room() {
		return this.room;
	}

	/** Gives the stream up, and keeps the connection. */
	void cancel() throws IOException {
		write(Http2FrameTypes.RST_STREAM, 0, this.stream, number((int) Http2Error.CANCEL.code()));
	}

	private void readFrame() throws IOException {
		DataInputStream frame = new DataInputStream(this.in);
		int lengthAndType = frame.readInt();
		byte type = (byte) lengthAndType;
		boolean flagged = (frame.readByte() & END_STREAM_OR_ACK) != 0;
		int stream = frame.readInt();
		byte[] payload = new byte[lengthAndType >>> 8];
		frame.readFully(payload);
		// A cancelled stream's headers count too, since all share one table
		Http2Headers head = (type == Http2FrameTypes.HEADERS) ? decode(stream, payload) : null;
		if (type == Http2FrameTypes.SETTINGS && !flagged) {
			write(type, END_STREAM_OR_ACK, 0, new byte[0]);
		}
		if (type == Http2FrameTypes.GO_AWAY || (type == Http2FrameTypes.RST_STREAM && stream == this.stream)) {
			throw new IOException("The server gave up: " + HexFormat.of().formatHex(payload));
		}
		if (type == Http2FrameTypes.WINDOW_UPDATE && stream == 0) {
			this.room += ByteBuffer.wrap(payload).getInt();
		}
		if (stream != this.stream) {
			return;
		}
		this.ended |= flagged;
		if (head != null) {
			this.status = Integer.parseInt(head.status().toString());
			head.forEach((field) -> this.headers.put(field.getKey().toString(), field.getValue().toString()));
		}
		if (type == Http2FrameTypes.DATA && payload.length > 0) {
			this.data = new ByteArrayInputStream(payload);
			write(Http2FrameTypes.WINDOW_UPDATE, 0, stream, number(payload.length));
		}
	}

	private Http2Headers decode(int stream, byte[] block) throws IOException {
		try {
			return this.decoder.decodeHeaders(stream, Unpooled.wrappedBuffer(block));
		}
		catch (Http2Exception ex) {
			throw new IOException(ex);
		}
	}

	private void write(byte type, int flags, int stream, byte[] payload) throws IOException {
		super.out().write(ByteBuffer.allocate(9 + payload.length)
			.putInt((payload.length << 8) | type)
			.put((byte) flags)
			.putInt(stream)
			.put(payload)
			.array());
	}

	private static byte[] number(int value) {
		return ByteBuffer.allocate(4).putInt(value).array();
	}

}
