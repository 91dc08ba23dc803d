package io.apachemod.soak;

import java.io.BufferedInputStream;
import java.io.BufferedOutputStream;
import java.io.EOFException;
import java.io.FilterOutputStream;
import java.io.IOException;
import java.io.InputStream;
import java.io.OutputStream;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.net.Socket;
import java.net.SocketTimeoutException;
import java.nio.charset.StandardCharsets;
import java.util.Map;
import java.util.TreeMap;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import java.util.zip.DeflaterOutputStream;
import java.util.zip.GZIPInputStream;
import java.util.zip.GZIPOutputStream;

import javax.net.ssl.SSLException;
import javax.net.ssl.SSLParameters;
import javax.net.ssl.SSLSocket;
import javax.net.ssl.SSLSocketFactory;

import com.aayushatharva.brotli4j.Brotli4jLoader;
import com.aayushatharva.brotli4j.decoder.BrotliInputStream;
import com.aayushatharva.brotli4j.encoder.BrotliOutputStream;
import com.aayushatharva.brotli4j.encoder.Encoder;
import com.github.luben.zstd.ZstdInputStream;
import com.github.luben.zstd.ZstdOutputStream;
import io.netty.handler.ssl.JdkSslContext;
import io.netty.handler.ssl.SslContextBuilder;
import io.netty.handler.ssl.SslProvider;

import io.apachemod.testing.TestCertificate;

import static org.assertj.core.api.Assertions.assertThat;

/**
 * One HTTP/1.1 connection that reads only when told to, repeats nothing, and hides no
 * cut.
 */
class Client implements AutoCloseable {

	static {
		Brotli4jLoader.ensureAvailability();
	}

	private final Socket socket = new Socket();

	private final OutputStream out;

	final InputStream in;

	final Map<String, String> headers = new TreeMap<>(String.CASE_INSENSITIVE_ORDER);

	Client(int port, Transport transport) throws IOException {
		// Or the kernel would take megabytes for a client that stalls
		this.socket.setReceiveBufferSize(128 * 1024);
		this.socket.setTcpNoDelay(true);
		this.socket.setSoTimeout(30_000);
		this.socket.connect(new InetSocketAddress(InetAddress.getLoopbackAddress(), port));
		Socket top = transport.isTls() ? secure(this.socket, transport.isHttp2() ? "h2" : "http/1.1") : this.socket;
		this.in = new BufferedInputStream(top.getInputStream(), 16 * 1024);
		this.out = top.getOutputStream();
	}

	/** Only the socket below is ever closed, so a drop comes with no word from TLS. */
	private static Socket secure(Socket below, String protocol) throws IOException {
		SSLSocket socket = (SSLSocket) Tls.SOCKETS.createSocket(below, "127.0.0.1", below.getPort(), true);
		SSLParameters parameters = socket.getSSLParameters();
		parameters.setApplicationProtocols(new String[] { protocol });
		socket.setSSLParameters(parameters);
		socket.startHandshake();
		return socket;
	}

	Client send(String method, String target, String... lines) throws IOException {
		String head = method + " " + target + " HTTP/1.1\r\nHost: 127.0.0.1\r\n"
				+ Stream.of(lines).map((line) -> line + "\r\n").collect(Collectors.joining()) + "\r\n";
		out().write(head.getBytes(StandardCharsets.US_ASCII));
		return this;
	}

	Client get(String target, String coding) throws IOException {
		return send("GET", target, "Accept-Encoding: " + coding);
	}

	/** Takes the request's body. */
	OutputStream out() {
		return this.out;
	}

	InputStream body() {
		return new Framed();
	}

	void upload(String target, String coding, Content content) throws IOException {
		send("POST", target, "Content-Encoding: " + coding, "Transfer-Encoding: chunked");
		OutputStream chunks = new BufferedOutputStream(new Chunks(out()), 32 * 1024);
		try (OutputStream encoder = switch (coding) {
			case "gzip" -> new GZIPOutputStream(chunks, 8192) {
				{
					this.def.setLevel(1);
				}
			};
			case "deflate" -> new DeflaterOutputStream(chunks) {
				{
					this.def.setLevel(1);
				}
			};
			case "br" -> new BrotliOutputStream(chunks, Encoder.Parameters.create(1));
			case "zstd" -> new ZstdOutputStream(chunks, 1);
			default -> chunks;
		}) {
			content.writeTo(encoder);
		}
	}

	/** Reads the head of the next response. */
	int status() throws IOException {
		String first = line();
		assertThat(first).startsWith("HTTP/1.1 ");
		this.headers.clear();
		for (String line = line(); !line.isEmpty(); line = line()) {
			this.headers.put(line.substring(0, line.indexOf(':')), line.substring(line.indexOf(':') + 1).trim());
		}
		return Integer.parseInt(first.substring(9, 12));
	}

	String header(String name) {
		return this.headers.getOrDefault(name, "");
	}

	boolean wasHit() {
		return header("Cache-Status").contains("; hit");
	}

	void expect(Content content) throws IOException {
		assertThat(status()).isEqualTo(200);
		expectBody(content);
	}

	void expectBody(Content content) throws IOException {
		InputStream framed = body();
		try (InputStream body = decoding(framed)) {
			content.verify(body);
			assertThat(framed.read()).isEqualTo(-1);
		}
	}

	/** Returns the body, which can be read as far as it has been flushed. */
	InputStream decoded() throws IOException {
		InputStream decoded = decoding(body());
		if (decoded instanceof BrotliInputStream brotli) {
			brotli.enableEagerOutput();
		}
		return decoded;
	}

	private InputStream decoding(InputStream framed) throws IOException {
		return switch (header("Content-Encoding")) {
			case "gzip" -> new GZIPInputStream(framed, 16 * 1024);
			case "br" -> new BrotliInputStream(framed);
			case "zstd" -> new ZstdInputStream(framed);
			default -> framed;
		};
	}

	/** Tells a whole right answer from a visible failure, and throws at anything else. */
	boolean isWhole(Content content) throws SocketTimeoutException {
		try {
			if (status() >= 500) {
				return false;
			}
			expectBody(content);
			return true;
		}
		catch (SocketTimeoutException silence) {
			throw silence;
		}
		catch (IOException broken) {
			return false;
		}
	}

	String text() throws IOException {
		assertThat(status()).isEqualTo(200);
		return new String(body().readAllBytes(), StandardCharsets.UTF_8);
	}

	/** Reads up to so many bytes of a response, whatever they are. */
	void skip(int count) throws IOException {
		this.in.readNBytes(count);
	}

	void resetOnClose(boolean reset) throws IOException {
		this.socket.setSoLinger(reset, 0);
	}

	@Override
	public void close() throws IOException {
		this.socket.close();
	}

	private String line() throws IOException {
		StringBuilder line = new StringBuilder();
		for (int next = this.in.read(); next != '\n'; next = this.in.read()) {
			if (next < 0) {
				throw new EOFException();
			}
			line.append((char) next);
		}
		return line.toString().trim();
	}

	private final class Framed extends InputStream {

		private boolean moreChunks = header("Transfer-Encoding").equals("chunked");

		private long left = this.moreChunks ? 0 : Long.parseLong(header("Content-Length"));

		@Override
		public int read() throws IOException {
			byte[] one = new byte[1];
			return (read(one, 0, 1) < 0) ? -1 : one[0] & 0xff;
		}

		@Override
		public int read(byte[] target, int offset, int length) throws IOException {
			if (this.left == 0 && this.moreChunks) {
				String size = line();
				this.left = Long.parseLong(size.isEmpty() ? line() : size, 16);
				this.moreChunks = this.left > 0 || !line().isEmpty();
			}
			if (this.left == 0) {
				return -1;
			}
			int count = Client.this.in.read(target, offset, (int) Math.min(length, this.left));
			if (count < 0) {
				throw new EOFException();
			}
			this.left -= count;
			return count;
		}

	}

	private static final class Tls {

		static final SSLSocketFactory SOCKETS = trustingTheTestCertificate();

		private static SSLSocketFactory trustingTheTestCertificate() {
			try {
				return ((JdkSslContext) SslContextBuilder.forClient()
					.sslProvider(SslProvider.JDK)
					.trustManager(TestCertificate.certificate())
					.build()).context().getSocketFactory();
			}
			catch (SSLException ex) {
				throw new IllegalStateException(ex);
			}
		}

	}

	private static final class Chunks extends FilterOutputStream {

		Chunks(OutputStream out) {
			super(out);
		}

		@Override
		public void write(byte[] bytes, int offset, int length) throws IOException {
			this.out.write((Integer.toHexString(length) + "\r\n").getBytes(StandardCharsets.US_ASCII));
			this.out.write(bytes, offset, length);
			this.out.write(new byte[] { '\r', '\n' });
		}

		@Override
		public void close() throws IOException {
			write(new byte[0], 0, 0);
		}

	}

}
