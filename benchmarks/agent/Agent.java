package aliascope.agent;

import java.io.IOException;
import java.io.UncheckedIOException;
import java.lang.instrument.ClassFileTransformer;
import java.lang.instrument.Instrumentation;
import java.nio.file.Files;
import java.nio.file.Path;
import java.security.ProtectionDomain;
import java.util.Arrays;
import java.util.List;
import java.util.Set;
import java.util.concurrent.CopyOnWriteArrayList;
import org.objectweb.asm.ClassReader;
import org.objectweb.asm.ClassWriter;
import org.objectweb.asm.tree.ClassNode;
import org.objectweb.asm.tree.MethodNode;

/**
 * Instruments every class, the JDK's included, for the {@link Recorder}.
 *
 * <p>Its argument is a folder. It reads the ids of the methods claimed pure from `claims` there, and writes
 * `report` when the JVM ends. It writes no stack map frames, so the JVM must run without verification.
 */
public final class Agent implements ClassFileTransformer {
    private final Set<String> claims;
    private final List<String> failures = new CopyOnWriteArrayList<>();

    private Agent(Set<String> claims) {
        this.claims = claims;
    }

    public static void premain(String folder, Instrumentation instrumentation) throws Exception {
        Agent agent = new Agent(Set.copyOf(Files.readAllLines(Path.of(folder, "claims"))));
        Runtime.getRuntime().addShutdownHook(new Thread(() -> agent.writeReport(Path.of(folder, "report"))));
        // The classes that instrumenting needs must be loaded before it starts, or loading them would be circular.
        Recorder.exit(Recorder.enter(0));
        agent.instrument(new ClassReader("java.util.concurrent.ConcurrentHashMap"), false);
        instrumentation.addTransformer(agent, true);
        instrumentation.retransformClasses(
                Arrays.stream(instrumentation.getAllLoadedClasses())
                        .filter(instrumentation::isModifiableClass)
                        .toArray(Class<?>[]::new));
    }

    @Override
    public byte[] transform(ClassLoader loader, String name, Class<?> old, ProtectionDomain domain, byte[] code) {
        if (name == null || name.startsWith("aliascope/agent/") || name.startsWith("org/objectweb/asm/")) return null;
        boolean wasPaused = Recorder.pause();
        try {
            return instrument(new ClassReader(code), loader != null);
        } catch (RuntimeException | LinkageError error) {
            failures.add(String.join("\t", "failed", name, error.toString()));
            return null;
        } finally {
            Recorder.resume(wasPaused);
        }
    }

    private byte[] instrument(ClassReader reader, boolean tracksCalls) {
        ClassNode type = new ClassNode();
        reader.accept(type, ClassReader.SKIP_FRAMES);
        for (MethodNode method : type.methods) {
            if (method.instructions.size() > 0) new Hooks(type.name, method).insert(claims, tracksCalls);
        }
        ClassWriter writer = new ClassWriter(reader, 0);
        type.accept(writer);
        return writer.toByteArray();
    }

    private void writeReport(Path file) {
        List<String> lines = Recorder.report();
        lines.addAll(failures);
        try {
            Files.write(file, lines);
        } catch (IOException error) {
            throw new UncheckedIOException(error);
        }
    }
}
