package io.apachemod.testing;

import java.io.BufferedInputStream;
import java.io.EOFException;
import java.io.IOException;
import java.io.InputStream;
import java.net.InetAddress;
import java.net.Socket;
import java.nio.charset.StandardCharsets;
import java.util.Locale;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import java.util.stream.Stream;

import static org.assertj.core.api.Assertions.assertThat;

/** One HTTP/1 connection, with full say over what is sent when. A char is a byte. */
public final class RawClient implements AutoCloseable {

	private static final Pattern LENGTH = Pattern.compile("content-length: (\\d+)");

	private final Socket socket;

	private final InputStream input;

	public RawClient(TestServer server) throws IOException {
		this(new Socket(InetAddress.getLoopbackAddress(), server.port()));
	}

	public RawClient(Socket socket) throws IOException {
		socket.setSoTimeout(20_000);
		socket.setTcpNoDelay(true);
		this.socket = socket;
		this.input = new BufferedInputStream(socket.getInputStream());
	}

	/** Returns the text of a GET. Each header is one line. */
	public static String request(String target, String... headers) {
		String lines = Stream.of(headers).map((line) -> line + "\r\n").collect(Collectors.joining());
		return "GET " + target + " HTTP/1.1\r\n" + (lines.contains("Host: ") ? "" : "Host: a\r\n") + lines + "\r\n";
	}

	public RawClient get(String target, String... headers) throws IOException {
		return send(request(target, headers));
	}

	public RawClient send(String text) throws IOException {
		this.socket.getOutputStream().write(text.getBytes(StandardCharsets.ISO_8859_1));
		return this;
	}

	public RawClient closeOutput() throws IOException {
		this.socket.shutdownOutput();
		return this;
	}

	/** Reads the next response, which must not be one to a HEAD. */
	public Answer read() throws IOException {
		StringBuilder lines = new StringBuilder();
		for (String line = line(); !line.isEmpty(); line = line()) {
			lines.append(line).append('\n');
		}
		String head = lines.toString().toLowerCase(Locale.ROOT);
		int status = Integer.parseInt(head.substring(9, 12));
		Matcher length = LENGTH.matcher(head);
		return new Answer(status, head,
				(status < 200 || status == 304) ? ""
						: length.find() ? read(Integer.parseInt(length.group(1))) : head.contains("chunked") ? chunks()
								: new String(this.input.readAllBytes(), StandardCharsets.ISO_8859_1));
	}

	private String chunks() throws IOException {
		StringBuilder body = new StringBuilder();
		int size;
		do {
			size = Integer.parseInt(line(), 16);
			body.append(read(size));
			assertThat(line()).isEmpty();
		}
		while (size > 0);
		return body.toString();
	}

	private String line() throws IOException {
		StringBuilder line = new StringBuilder();
		for (String next = read(1); !next.equals("\n"); next = read(1)) {
			line.append(next);
		}
		return line.toString().strip();
	}

	public String read(int count) throws IOException {
		byte[] bytes = this.input.readNBytes(count);
		if (bytes.length < count) {
			throw new EOFException("The server has closed the connection");
		}
		return new String(bytes, StandardCharsets.ISO_8859_1);
	}

	/** Waits for the server to close, or to send more. */
	public boolean isClosed() throws IOException {
		return this.input.read() < 0;
	}

	@Override
	public void close() throws IOException {
		this.socket.close();
	}

	/** The head is in lower case. */
	public record Answer(int status, String head, String body) {
	}

}
