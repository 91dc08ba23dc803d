package transparency;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.stream.Stream;

/**
 * A request, and its status without the starter, by which it is known to reach what it is
 * meant for.
 */
record Case(String status, Question question) {

	/** Reads a status such as {@code 404,servlet=400,jetty=200}, of which the last that applies counts. */
	Case {
		for (String choice : status.split(",")) {
			if (!choice.contains("=") || choice.startsWith(Server.CURRENT + "=")
					|| (choice.startsWith("servlet=") && Server.isServlet())) {
				status = choice.substring(choice.indexOf('=') + 1);
			}
		}
	}

	static Stream<Case> in(String file) throws IOException {
		return Files.readAllLines(Path.of("src/test/resources", file))
			.stream()
			.filter((line) -> !line.isBlank() && !line.startsWith("#"))
			.map((line) -> line.split(" ", 2))
			.map((line) -> new Case(line[0], Question.of(line[1])))
			.filter(Case::hasAnswer);
	}

	/** The status {@code none} leaves a case out, for the reason that stands above it. */
	private boolean hasAnswer() {
		return !this.status.equals("none");
	}

	Case under(String prefix) {
		return new Case(this.status, new Question(this.question.method(), prefix + this.question.target(),
				this.question.headers(), this.question.body()));
	}

}
