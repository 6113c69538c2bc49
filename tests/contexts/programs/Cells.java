import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;

/** Arrays and lists of distinct objects, and of shared ones. */
public class Cells {
    static final class Material {
        double density = 1;
    }

    static final class Body {
        final double[] position = new double[3];
        final Material material;
        Body(Material material) { this.material = material; }
    }

    static Body[] distinct(int count, Material material) {
        Body[] bodies = new Body[count];
        for (int i = 0; i < count; i++) bodies[i] = new Body(material);
        return bodies;
    }

    static Body[] shared(int count) {
        Body[] bodies = new Body[count];
        Body body = null;
        for (int i = 0; i < count; i++) {
            if (i % 2 == 0) body = new Body(new Material());
            bodies[i] = body;
        }
        return bodies;
    }

    static Material[] filled(int count) {
        Material[] materials = new Material[count];
        Arrays.fill(materials, new Material());
        return materials;
    }

    static List<Body> listed(Body[] bodies) { return new ArrayList<>(Arrays.asList(bodies)); }

    static List<Material> materialsOf(List<Body> bodies) {
        List<Material> materials = new ArrayList<>();
        bodies.forEach(body -> materials.add(body.material));
        return materials;
    }

    static void move(Body[] bodies) {
        for (Body body : bodies) body.position[0] += body.material.density;
    }

    static void step(Body[] own, Body[] twins) {
        move(own);
        move(twins);
    }

    public static void main(String[] args) {
        Body[] own = distinct(5, new Material());
        step(own, shared(6));
        materialsOf(listed(own));
        filled(3);
    }
}
