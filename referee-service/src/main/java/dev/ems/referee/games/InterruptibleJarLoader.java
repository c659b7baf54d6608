package dev.ems.referee.games;

import dev.ems.protocol.internal.GameInterrupted;
import java.io.IOException;
import java.io.InputStream;
import java.net.URL;
import java.net.URLClassLoader;
import java.net.URLConnection;
import java.security.CodeSigner;
import java.security.CodeSource;
import java.util.Enumeration;
import java.util.HashSet;
import java.util.Set;
import org.jspecify.annotations.Nullable;
import org.objectweb.asm.ClassReader;
import org.objectweb.asm.ClassVisitor;
import org.objectweb.asm.ClassWriter;
import org.objectweb.asm.Label;
import org.objectweb.asm.MethodVisitor;
import org.objectweb.asm.Opcodes;
import org.objectweb.asm.Type;

/**
 * Loads a game's jar so that its code can be stopped. Java cannot end a thread from outside, so an endless loop would
 * burn a core for good. This puts a look at the thread's interrupt before each backward jump and into each method.
 */
final class InterruptibleJarLoader extends URLClassLoader {
    private static final String CHECK_OWNER = Type.getInternalName(GameInterrupted.class);

    InterruptibleJarLoader(URL jar, ClassLoader parent) {
        super(new URL[] {jar}, parent);
    }

    /** Leaves out the parent's resources, so that only this jar's games are listed. */
    @Override
    public Enumeration<URL> getResources(String name) throws IOException {
        return findResources(name);
    }

    @Override
    protected Class<?> findClass(String name) throws ClassNotFoundException {
        URL resource = findResource(name.replace('.', '/') + ".class");
        if (resource == null) {
            throw new ClassNotFoundException(name);
        }
        byte[] changed;
        try {
            URLConnection connection = resource.openConnection();
            // A cached jar would hide one that has been built anew.
            connection.setUseCaches(false);
            try (InputStream in = connection.getInputStream()) {
                changed = withChecks(in.readAllBytes());
            }
        } catch (IOException e) {
            throw new ClassNotFoundException(name, e);
        } catch (IllegalArgumentException | IndexOutOfBoundsException tooNewOrTooLarge) {
            return super.findClass(name);
        }
        return defineClass(name, changed, 0, changed.length, new CodeSource(getURLs()[0], (CodeSigner[]) null));
    }

    /** The call takes and leaves nothing on the stack, so the frames stay as they are. */
    private static byte[] withChecks(byte[] original) {
        ClassWriter writer = new ClassWriter(0);
        new ClassReader(original)
                .accept(
                        new ClassVisitor(Opcodes.ASM9, writer) {
                            @Override
                            public MethodVisitor visitMethod(
                                    int access,
                                    String name,
                                    String descriptor,
                                    @Nullable String signature,
                                    String @Nullable [] exceptions) {
                                return new Checks(super.visitMethod(access, name, descriptor, signature, exceptions));
                            }
                        },
                        0);
        return writer.toByteArray();
    }

    private static final class Checks extends MethodVisitor {
        private final Set<Label> passed = new HashSet<>();

        Checks(MethodVisitor next) {
            super(Opcodes.ASM9, next);
        }

        @Override
        public void visitCode() {
            super.visitCode();
            check();
        }

        @Override
        public void visitLabel(Label label) {
            passed.add(label);
            super.visitLabel(label);
        }

        @Override
        public void visitJumpInsn(int opcode, Label target) {
            if (passed.contains(target)) {
                check();
            }
            super.visitJumpInsn(opcode, target);
        }

        private void check() {
            super.visitMethodInsn(Opcodes.INVOKESTATIC, CHECK_OWNER, "check", "()V", false);
        }
    }
}
