package transparency;

import java.nio.charset.StandardCharsets;
import java.util.List;
import java.util.stream.Stream;

/** A request, which is sent as it is written. A character of the body is a byte. */
record Question(String method, String target, List<String> headers, String body) {

	/** Reads {@code METHOD target | Header: value | ...}. */
	static Question of(String text) {
		List<String> parts = List.of(text.split(" \\| "));
		String[] line = parts.get(0).split(" ");
		Question question = new Question(line[0], line[1], parts.subList(1, parts.size()), "");
		return text.contains("| Host: ") ? question : question.with("Host: shop.example");
	}

	Question with(String header) {
		return new Question(this.method, this.target, Stream.concat(this.headers.stream(), Stream.of(header)).toList(),
				this.body);
	}

	Question sending(String content) {
		return new Question(this.method, this.target, this.headers, content).with("Content-Length: " + content.length());
	}

	Question sendingInChunks(String content) {
		String chunks = "%x\r\n%s\r\n".formatted(content.length(), content).repeat(3) + "0\r\n\r\n";
		return new Question(this.method, this.target, this.headers, chunks).with("Transfer-Encoding: chunked");
	}

	Question sendingInOneChunk(String content, String trailers) {
		String chunk = content.isEmpty() ? "" : "%x\r\n%s\r\n".formatted(content.length(), content);
		return new Question(this.method, this.target, this.headers, chunk + "0\r\n" + trailers + "\r\n")
			.with("Transfer-Encoding: chunked");
	}

	byte[] toBytes() {
		return (this.method + " " + this.target + " HTTP/1.1\r\n" + String.join("\r\n", this.headers) + "\r\n\r\n"
				+ this.body)
			.getBytes(StandardCharsets.ISO_8859_1);
	}

	@Override
	public String toString() {
		return this.method + " " + this.target + " " + this.headers;
	}

}
