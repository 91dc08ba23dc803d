package io.apachemod.rerun;

import java.io.IOException;
import java.io.UncheckedIOException;
import java.lang.reflect.Method;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Deque;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.stream.Stream;

import org.springframework.asm.ClassReader;
import org.springframework.asm.ClassVisitor;
import org.springframework.asm.Handle;
import org.springframework.asm.MethodVisitor;
import org.springframework.asm.SpringAsmInfo;
import org.springframework.asm.Type;

/**
 * Which of our methods calls which, read from class files as needed. A method is named as
 * {@code a/B.c()V}.
 */
final class CallGraph {

	private final Map<String, Map<String, List<String>>> classes = new HashMap<>();

	static String prefix(Class<?> type) {
		return Type.getInternalName(type) + ".";
	}

	static String name(Method method) {
		return prefix(method.getDeclaringClass()) + method.getName() + Type.getMethodDescriptor(method);
	}

	List<String> methods(String prefix) {
		return declared(prefix).keySet().stream().filter((name) -> name.startsWith(prefix)).toList();
	}

	boolean reaches(List<String> start, String prefix) {
		Set<String> seen = new HashSet<>(start);
		Deque<String> open = new ArrayDeque<>(start);
		while (!open.isEmpty()) {
			String method = open.remove();
			if (method.startsWith(prefix)) {
				return true;
			}
			List<String> called = new ArrayList<>(declared(method).getOrDefault(method, List.of()));
			if (method.contains(".<init>")) {
				// JUnit calls these, if what is made is an extension
				called.addAll(methods(owner(method) + ".before"));
			}
			called.stream().filter(seen::add).forEach(open::add);
		}
		return false;
	}

	private static String owner(String method) {
		return method.substring(0, method.indexOf('.'));
	}

	private Map<String, List<String>> declared(String method) {
		return method.startsWith("io/apachemod/") ? this.classes.computeIfAbsent(owner(method), CallGraph::read)
				: Map.of();
	}

	private static Map<String, List<String>> read(String type) {
		Map<String, List<String>> calls = new HashMap<>();
		try {
			new ClassReader(type).accept(new ClassVisitor(SpringAsmInfo.ASM_VERSION) {

				@Override
				public MethodVisitor visitMethod(int access, String name, String descriptor, String signature,
						String[] exceptions) {
					return new Calls(calls.computeIfAbsent(type + "." + name + descriptor, (key) -> new ArrayList<>()));
				}

			}, ClassReader.SKIP_DEBUG);
		}
		catch (IOException ex) {
			throw new UncheckedIOException(ex);
		}
		return calls;
	}

	private static final class Calls extends MethodVisitor {

		private final List<String> called;

		Calls(List<String> called) {
			super(SpringAsmInfo.ASM_VERSION);
			this.called = called;
		}

		@Override
		public void visitMethodInsn(int opcode, String owner, String name, String descriptor, boolean isInterface) {
			this.called.add(owner + "." + name + descriptor);
		}

		@Override
		public void visitInvokeDynamicInsn(String name, String descriptor, Handle bootstrap, Object... arguments) {
			Stream.of(arguments)
				.filter(Handle.class::isInstance)
				.map(Handle.class::cast)
				.forEach((lambda) -> this.called.add(lambda.getOwner() + "." + lambda.getName() + lambda.getDesc()));
		}

	}

}
