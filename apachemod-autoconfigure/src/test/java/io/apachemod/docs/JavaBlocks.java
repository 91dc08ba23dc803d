package io.apachemod.docs;

import java.io.File;
import java.io.IOException;
import java.net.URI;
import java.nio.file.Path;
import java.util.List;
import java.util.regex.Pattern;
import java.util.stream.Stream;

import javax.tools.Diagnostic;
import javax.tools.DiagnosticCollector;
import javax.tools.JavaCompiler;
import javax.tools.JavaFileObject;
import javax.tools.SimpleJavaFileObject;
import javax.tools.StandardJavaFileManager;
import javax.tools.StandardLocation;
import javax.tools.ToolProvider;

/** Compiles blocks in a package of their own, so that they see only what is public. */
final class JavaBlocks implements AutoCloseable {

	private static final Pattern NOT_CODE = Pattern
		.compile("//.*|(?s:/\\*.*?\\*/)|(?s:\"\"\".*?\"\"\")|\"(?:[^\"\\\\]|\\\\.)*+\"|'(?:[^'\\\\]|\\\\.)++'");

	private static final Pattern MEMBER = Pattern
		.compile("@|(?:public|protected|private|static|abstract|class|interface|enum|record)\\s"
				+ "|(?!(?:return|new|else|throw)\\b)[\\w.<>\\[\\]?, ]+ \\w+\\([^()]*\\)[\\w\\s,.]*\\{");

	private final JavaCompiler compiler = ToolProvider.getSystemJavaCompiler();

	private final StandardJavaFileManager files = this.compiler.getStandardFileManager(null, null, null);

	private final TypeIndex types;

	JavaBlocks(Path output) throws IOException {
		List<Path> classPath = Stream.of(System.getProperty("java.class.path").split(File.pathSeparator, -1))
			.map(Path::of)
			.toList();
		this.files.setLocationFromPaths(StandardLocation.CLASS_PATH, classPath);
		this.files.setLocationFromPaths(StandardLocation.CLASS_OUTPUT, List.of(output));
		// Test classes are no part of the library, and their names must not hide any
		this.types = new TypeIndex(classPath.stream().filter((entry) -> !entry.endsWith("test-classes")).toList());
	}

	/** Returns the compiler's errors. */
	List<String> compile(String block) {
		String source = asClass(block);
		JavaFileObject file = new SimpleJavaFileObject(URI.create("string:///Snippet.java"),
				JavaFileObject.Kind.SOURCE) {
			@Override
			public CharSequence getCharContent(boolean ignoreEncodingErrors) {
				return source;
			}
		};
		DiagnosticCollector<JavaFileObject> found = new DiagnosticCollector<>();
		this.compiler.getTask(null, this.files, found, List.of("-proc:none"), null, List.of(file)).call();
		return found.getDiagnostics()
			.stream()
			.filter((diagnostic) -> diagnostic.getKind() == Diagnostic.Kind.ERROR)
			.map(Object::toString)
			.toList();
	}

	/** A block may mix imports, members and statements, and may end in an expression. */
	private String asClass(String block) {
		String code = NOT_CODE.matcher(block).replaceAll((match) -> " ".repeat(match.group().length()));
		StringBuilder imports = new StringBuilder(this.types.importsFor(code));
		StringBuilder members = new StringBuilder();
		StringBuilder statements = new StringBuilder();
		int start = 0;
		for (int end = endOfPart(code, 0); end >= 0; end = endOfPart(code, start)) {
			String part = code.substring(start, end).strip();
			(part.startsWith("import ") ? imports : MEMBER.matcher(part).lookingAt() ? members : statements)
				.append(block, start, end);
			start = end;
		}
		if (!code.substring(start).isBlank()) {
			statements.append("return ").append(block.substring(start)).append("\n;");
		}
		// "if (true)" lets the statements end with a return, or without one
		return """
				package snippets;
				import static %s.*;
				import static org.assertj.core.api.Assertions.*;
				%s
				class Snippet {
				%s
				Object statements() throws Exception { if (true) {
				%s
				} return null; } }
				""".formatted(Fixture.class.getName(), imports, members, statements);
	}

	private static int endOfPart(String code, int start) {
		int depth = 0;
		for (int i = start; i < code.length(); i++) {
			char c = code.charAt(i);
			depth += (c == '(' || c == '{') ? 1 : (c == ')' || c == '}') ? -1 : 0;
			if (depth == 0 && (c == ';' || (c == '}' && !code.startsWith(";", i + 1)))) {
				return i + 1;
			}
		}
		return -1;
	}

	@Override
	public void close() throws IOException {
		this.files.close();
	}

}
